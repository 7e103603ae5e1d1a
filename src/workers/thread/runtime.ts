import { mkdirSync } from 'node:fs'
import { receiveMessageOnPort } from 'node:worker_threads'
import { deepMerge } from '../../base/objects.js'
import type { Kernel } from '../../kernel/kernel.js'
import { trackChildProcesses } from '../children.js'
import type { Command, Control, ThreadSetup } from '../protocol.js'
import { applyProfile } from '../scheduling/profiles.js'
import { Serializer } from '../serialize.js'
import { forwardEvents, forwardOwnEvents, listenerIds } from './events.js'
import { startHeartbeat } from './heartbeat.js'
import { OpenRun } from './open-run.js'
import { ForwardedOutput } from './output.js'
import { sendToHost } from './ports.js'
import { SharedCopy } from './shared-copy.js'

/** A thread's one kernel, and the commands that drive it. */
export class WorkerRuntime {
  readonly #output: ForwardedOutput
  readonly #shared: SharedCopy
  readonly #run: OpenRun
  readonly #serializer: Serializer
  /** The number of the latest command, and that of the latest one that the host has cancelled. */
  #command = 0
  #cancelled = 0
  #busy = false

  constructor(
    private readonly kernel: Kernel,
    private readonly setup: ThreadSetup,
  ) {
    Object.assign(kernel.store, { workerMode: true, workerIndex: setup.index })
    this.#output = new ForwardedOutput(kernel, setup.prints)
    this.#shared = new SharedCopy(kernel)
    this.#run = new OpenRun(kernel)
    setup.control.on('message', (control: Control) => this.#onControl(control))
    trackChildProcesses(sendToHost)
    this.#serializer = new Serializer(kernel.recorder)
    forwardOwnEvents(kernel, this.#serializer)
    startHeartbeat(kernel, setup.heartbeat)
  }

  async perform(command: Command): Promise<void> {
    const { control } = this.setup
    this.#command++
    this.#output.resetLimits()
    this.#busy = true
    // The control port keeps the thread alive between commands only, so that the event loop can empty during a test.
    control.unref()
    try {
      // Data that was shared before this command was sent must be readable in it.
      for (let next = receiveMessageOnPort(control); next; next = receiveMessageOnPort(control))
        this.#onControl(next.message)
      await this.kernel.inScope(() => this.#perform(command))
    } finally {
      this.#busy = false
      control.ref()
    }
  }

  async #perform(command: Command): Promise<void> {
    switch (command.type) {
      case 'start':
        return this.#start(command.setup)
      case 'open':
        if (this.setup.refreshes || command.refresh) await this.kernel.refresh(command.refresh)
        await this.#run.open(command.files, command.first)
        return sendToHost({ type: 'listeners', marks: listenerIds(this.kernel) })
      case 'test':
        return this.#run.runTest(command.task, () => this.#cancelled === this.#command)
      case 'closeSuite':
        return this.#run.closeSuite()
      case 'closeRun':
        return this.#run.close()
      case 'teardown':
        return this.kernel.dispose()
      default:
        return command satisfies never
    }
  }

  async #start({ root, configFile, variant, shared }: ThreadSetup): Promise<void> {
    const kernel = this.kernel
    if (variant?.root ?? configFile) await kernel.loadConfig(variant?.root ?? configFile)
    else kernel.root = root
    kernel.opts.override = deepMerge({ ...kernel.opts.override }, variant?.override ?? {})
    const profile = variant?.profile
    if (profile) kernel.configHooks.push(config => applyProfile(config, profile))
    await this.#shared.during(shared, async () => {
      await kernel.init()
      if (profile) mkdirSync(kernel.outputDir, { recursive: true })
      forwardEvents(kernel, this.#serializer)
      await kernel.bootstrap()
    })
  }

  #onControl(control: Control): void {
    this.kernel.inScope(() => {
      if (control.type === 'share') return this.#shared.receive(control.update)
      this.#cancelled = control.command
      if (this.#busy && control.command === this.#command) this.kernel.runner.current?.cancel()
    })
  }
}
