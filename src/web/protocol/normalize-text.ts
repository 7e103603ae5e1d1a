/** Collapses white space and normalises Unicode. For Node and for the page. */
export function normalizeText(text: string | null | undefined): string {
  return (text ?? '')
    .replace(/[\u00ad\u200b]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .normalize()
}
