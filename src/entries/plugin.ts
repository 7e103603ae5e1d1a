export * from '../kernel/public.js'
