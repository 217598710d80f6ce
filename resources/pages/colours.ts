/** How many colours the style sheet has for sources and initials. */
export const COLOURS = 10
