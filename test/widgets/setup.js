import { installPackages } from '../../scripts/test-packages.js'

installPackages(import.meta.dirname)
