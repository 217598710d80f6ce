const VARIABLES = ['HTTPS_PROXY', 'HTTP_PROXY', 'ALL_PROXY'].flatMap((name) => [name, name.toLowerCase()])

/** A proxy would look names up itself, past the check on addresses. The variable's value may hold a password. */
export function proxyWarning(environment: NodeJS.ProcessEnv = process.env): string | undefined {
  const name = VARIABLES.find((variable) => environment[variable])
  return name && `${name} is set, but Turnout uses no proxy: it connects to other hosts directly`
}
