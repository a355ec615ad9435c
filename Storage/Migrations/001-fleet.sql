-- Times are Unix microseconds. A mask and its bits follow the part's register map.

CREATE TABLE chips (
  id $text$ PRIMARY KEY,
  part $text$ NOT NULL,
  agent $text$,
  simulated $text$ NOT NULL,
  version $int$ NOT NULL,
  gone $int$ NOT NULL,
  unwired $int$ NOT NULL,
  generation $int$ NOT NULL,
  desired_mask $int$ NOT NULL,
  desired_bits $int$ NOT NULL,
  restore_mask $int$ NOT NULL,
  restore_bits $int$ NOT NULL,
  clock_mhz DOUBLE PRECISION,
  preset $text$,
  source $text$ NOT NULL,
  source_rollout $int$,
  fence $int$ NOT NULL,
  connection $text$ NOT NULL,
  sync $text$ NOT NULL,
  load $text$,
  lock $text$,
  lock_source $text$,
  read_mask $int$ NOT NULL,
  read_bits $int$ NOT NULL,
  confirmed $int$ NOT NULL,
  settling $int$ NOT NULL,
  quarantined $int$ NOT NULL,
  error $text$,
  expects_signal $int$ NOT NULL,
  conditions $int$ NOT NULL,
  wake_at $int$,
  updated_at $int$ NOT NULL,
  simulation $blob$,
  progress_rollout $int$,
  progress_wave $int$,
  progress_stage $int$,
  progress_deadline $int$,
  progress_soak_ms $int$,
  progress_gated $int$,
  progress_before_mask $int$,
  progress_before_bits $int$,
  progress_reason $text$,
  tally $int$ NOT NULL
) $clustered$;
CREATE INDEX chips_by_tally ON chips (tally);
CREATE INDEX chips_by_agent ON chips (agent) WHERE agent IS NOT NULL;
CREATE INDEX chips_by_wake ON chips (wake_at) WHERE wake_at IS NOT NULL;

-- One row for each combination of built-in values in use. Its key is a hash of those values.
CREATE TABLE chip_tallies (
  tally $int$ PRIMARY KEY,
  part $text$ NOT NULL,
  simulated $text$ NOT NULL,
  preset $text$,
  connection $text$ NOT NULL,
  sync $text$ NOT NULL,
  load $text$,
  lock $text$,
  chips $int$ NOT NULL
);

CREATE TABLE chip_labels (
  chip $text$ NOT NULL,
  key $text$ NOT NULL,
  value $text$ NOT NULL,
  PRIMARY KEY (chip, key)
) $clustered$;
CREATE INDEX chip_labels_by_value ON chip_labels (key, value, chip);

CREATE TABLE presets (
  name $text$ PRIMARY KEY,
  document $text$ NOT NULL
);

CREATE TABLE rollouts (
  id $int$ PRIMARY KEY,
  preset $text$ NOT NULL,
  selector $text$ NOT NULL,
  pacing $text$ NOT NULL,
  actor $text$ NOT NULL,
  created_at $int$ NOT NULL,
  scope $text$ NOT NULL,
  assignment $text$,
  assignment_revision $int$,
  version $int$ NOT NULL,
  state $text$ NOT NULL,
  reason $text$,
  pause_cause $text$ NOT NULL,
  wave $int$ NOT NULL,
  cleared_wave $int$ NOT NULL,
  accepted_failures $int$ NOT NULL,
  soak_until $int$,
  next_send_at $int$,
  active $int$ NOT NULL,
  ended_at $int$,
  idempotency_key $text$,
  request_hash $text$
);
CREATE INDEX rollouts_active ON rollouts (id) WHERE active = 1;
CREATE UNIQUE INDEX rollouts_by_key ON rollouts (actor, idempotency_key) WHERE idempotency_key IS NOT NULL;

CREATE TABLE rollout_chips (
  rollout $int$ NOT NULL,
  chip $text$ NOT NULL,
  part $text$ NOT NULL,
  wave $int$ NOT NULL,
  stage $int$ NOT NULL,
  set_mask $int$ NOT NULL,
  set_bits $int$ NOT NULL,
  reason $text$,
  before_mask $int$,
  before_bits $int$,
  undo_mask $int$,
  undo_bits $int$,
  undo_clock_mhz DOUBLE PRECISION,
  undo_preset $text$,
  undo_source $text$,
  undo_rollout $int$,
  PRIMARY KEY (rollout, chip)
) $clustered$;

CREATE TABLE rollout_counts (
  rollout $int$ NOT NULL,
  wave $int$ NOT NULL,
  stage $int$ NOT NULL,
  chips $int$ NOT NULL,
  PRIMARY KEY (rollout, wave, stage)
) $clustered$;

-- old and new hold JSON, or a chip's snapshot as fields between bars.
CREATE TABLE events (
  id $int$ PRIMARY KEY,
  at $int$ NOT NULL,
  kind $text$ NOT NULL,
  chip $text$,
  agent $text$,
  rollout $int$,
  actor $text$,
  message $text$,
  old $text$,
  new $text$
);
CREATE INDEX events_by_chip ON events (chip, id);

CREATE TABLE credentials (
  kind $text$ NOT NULL,
  name $text$ NOT NULL,
  hash $text$ NOT NULL UNIQUE,
  created_at $int$ NOT NULL,
  role $text$ NOT NULL,
  scope $text$ NOT NULL,
  expires_at $int$,
  uses_left $int$,
  PRIMARY KEY (kind, name)
);
