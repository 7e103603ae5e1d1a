#!/usr/bin/env node
import('./runthrough.js')
