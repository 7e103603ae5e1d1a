/** Makes any run of white space one space, and gives each accented letter one spelling. For Node and for the page. */
export function tidy(text: string | null | undefined): string {
  return (text ?? '')
    .replace(/[\u00ad\u200b]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .normalize()
}
