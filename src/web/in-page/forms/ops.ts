// The operations of the engine that work on forms.
export { effect } from './effect.js'
export {
  beginKeys,
  keepsFocus,
  pasteText,
  readSelection,
  resumeKeys,
  sliderValue,
  startTyping,
  wantedText,
} from './fields.js'
export { afterQuickTimers, hasQuickTimers } from './key-guard.js'
export { beforeChoice, choiceEffect, keepsOnlyLast, listState, lookForOption, optionsSeen, select } from './selects.js'
export { fileTarget } from './uploads.js'
