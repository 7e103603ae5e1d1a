export { type InlineProject, type ProjectRun, type RecordedEvent, runProject } from '../embedding/run-project.js'
