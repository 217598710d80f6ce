import { isPublicAddress } from '#services/net/addresses'
import t from '../../support/tap.js'

const PUBLIC = ['1.1.1.1', '172.32.0.1', '2606:4700::1111', '::ffff:1.1.1.1', '64:ff9b::101:101']
const NOT_PUBLIC = `0.0.0.0 127.0.0.1 127.9.9.9 10.0.0.1 172.16.0.1 192.168.1.1 169.254.169.254 100.64.0.1 192.0.0.1
  198.18.0.1 203.0.113.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::7f00:1 ::ffff:127.0.0.1 ::ffff:a00:1 fe80::1
  fe80::1%eth0 fc00::1 fec0::1 ff02::1 64:ff9b::7f00:1 2002:7f00:1:: 2001::1 2001:db8::1 nonsense`.split(/\s+/)

for (const address of PUBLIC) t.ok(isPublicAddress(address), `${address} is public`)
for (const address of NOT_PUBLIC) t.notOk(isPublicAddress(address), `${address} is not public`)
