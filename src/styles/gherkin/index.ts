export { DataTableArgument, DataTableArgument as dataTableArgument } from './data-table.js'
export { And, DefineParameterType, Given, Then, When } from './declare.js'
