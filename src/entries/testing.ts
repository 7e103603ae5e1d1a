export { type InlineProject, type ProjectRun, type RecordedEvent, runProject } from '../sdk/run-project.js'
