# Our own level: the cursor game, with the affected hand told from the unaffected one.
format: 1
name: Steer with both hands
about: Try to move the left or right hand to steer a ball, with our own decoder.

decoder:
  type: filter bank
  against: unaffected hand
  channels: sensorimotor
  bands: [8-10.5 Hz, 10.5-13.5 Hz, 13.5-20 Hz, 20-30 Hz]
  window: 2 s
  short_window: 500 ms
  every: 50 ms
  adapt_over: 30 s
detection: {false_activation: 12 %} # of the patient's own rest, at most, for each hand
clench: hold
rule: {type: detected cursor, nominal: 3 s}
difficulty: {type: staircase, target: 70 %, step: 0.4, lowest: -1, highest: 1}    # seconds more to win
scene: {type: cursor}
devices: {recheck: yes}

trials:
  learn:
    - {phase: try, for: 4 s, say: cue, show: blank, use_as: example}
    - {phase: gap, for: 1.5-2 s, show: blank}
  steer:
    - {phase: target, for: 2 s, say: cue, show: target}
    - {phase: steer, for: 6 s, feedback: live, ends_on: hit}
    - {phase: result, for: 1 s, show: result}
    - {phase: gap, for: 2-3 s, show: blank}

calibrate: once
check_trials: 18                    # on later days. If the model fails them, calibration follows
between_runs: until ready
session:
  - {name: calibration, do: learn, say: attempt, runs: 2, trials: 30, cues: [affected, unaffected, rest], use_as: calibration}
  - {name: steering, do: steer, say: steer, runs: 4, trials: 20, cues: [affected, unaffected], with: [stimulator]}
