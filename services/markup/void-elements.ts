/** HTML, 13.1.2: the elements that have no end tag. */
export const HTML_VOID_ELEMENTS: ReadonlySet<string> = new Set(
  'area base br col embed hr img input link meta source track wbr'.split(' '),
)
