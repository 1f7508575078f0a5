# Our own level: cued trials of the affected hand against rest.
format: 1
name: Grasp and lift
about: Reach for everyday things and lift them, or keep the hand still when asked to rest.

decoder:
  type: tangent space
  against: rest
  channels: sensorimotor
  bands: [8-14 Hz, 14-30 Hz]
  window: 1.5 s
  every: 50 ms
  adapt_over: 1 min
rule: {type: reach, takes: 2.5 s, slips_in: 8 s}
difficulty: {type: staircase, target: 70 %, step: 0.2}
scene: {type: grasp}
devices:
  hand: {does: mirror}              # a stimulator goes on the finger flexors, to close with it

trials:
  learn:
    - {phase: look, for: 1.5 s}
    - {phase: try, for: 4 s, say: cue, move: along, use_as: example}
    - {phase: put down, for: 1.5 s, move: open hand}
  lift:
    - {phase: look, for: 1.5-2.5 s}
    - {phase: try, for: 6 s, say: cue, feedback: live, ends_on: hit}
    - {phase: result, for: 1.5 s, show: result}
    - {phase: put down, for: 2 s, move: open hand}

calibrate: once
warm_start: 1 min                   # of rest, which fits an earlier day's model to today's cap
between_runs: until ready
session:
  - {name: calibration, do: learn, say: move along, runs: 2, trials: 24, cues: [affected, rest], use_as: calibration}
  - {name: lifting, do: lift, say: lift, runs: 4, trials: 18, cues: [affected, affected, rest], with: [hand, stimulator]}
