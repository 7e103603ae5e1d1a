export * from '../kernel/public.js'
export { type AttachmentBody, attach } from '../reporters/attach.js'
