/**
 * How long to wait for an animation frame. A visible page always gets one, however late on a busy machine. A hidden
 * page gets none, nor does a frame of another site while it is out of sight.
 */
export function animationFrameTimeout(): number {
  return document.hidden || (window !== window.top && !window.frameElement) ? 150 : 1500
}

/** The first frame that begins after this call has been drawn once the second begins. */
export function twoAnimationFrames(): Promise<unknown> {
  return new Promise(resolve => {
    const timer = setTimeout(resolve, animationFrameTimeout())
    requestAnimationFrame(() => requestAnimationFrame(() => resolve(clearTimeout(timer))))
  })
}
