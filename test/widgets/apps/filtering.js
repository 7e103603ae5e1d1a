import { useEffect, useState } from 'react'

const DRINKS = ['Green tea', 'Espresso', 'Lemonade']

/** The drinks that match a query, a debounce after its last change, and a function that sets the query. */
export function useDrinks() {
  const [query, setQuery] = useState('')
  const [drinks, setDrinks] = useState(DRINKS)
  useEffect(() => {
    const timer = setTimeout(() => setDrinks(DRINKS.filter(name => name.includes(query))), 300)
    return () => clearTimeout(timer)
  }, [query])
  return [drinks, setQuery]
}
