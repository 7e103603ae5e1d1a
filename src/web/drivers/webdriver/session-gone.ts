const SESSION_GONE = /invalid session id|not reachable|\bdisconnected:|ECONNREFUSED|session deleted/i

/** Whether a command's error says that the browser is gone. Drivers tell that partly by the message alone. */
export const isSessionGone = ({ name, message }: Error): boolean =>
  name !== 'javascript error' && SESSION_GONE.test(`${name}: ${message}`)
