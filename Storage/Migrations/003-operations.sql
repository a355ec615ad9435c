-- notice: whether the webhooks have been told. clear_at: when an alarm whose fault has ended will clear.
CREATE TABLE alarms (
  id $int$ PRIMARY KEY,
  subject $text$ NOT NULL,
  kind $text$ NOT NULL,
  chip $text$,
  agent $text$,
  message $text$,
  raised_at $int$ NOT NULL,
  occurrences $int$ NOT NULL,
  hold_ms $int$ NOT NULL,
  clear_at $int$,
  cleared_at $int$,
  acknowledged_by $text$,
  notice $text$ NOT NULL,
  UNIQUE (subject, kind)
);
CREATE INDEX alarms_active ON alarms (id) WHERE cleared_at IS NULL;
CREATE INDEX alarms_clearing ON alarms (clear_at) WHERE clear_at IS NOT NULL;
CREATE INDEX alarms_unannounced ON alarms (id) WHERE notice = 'due';

CREATE TABLE silences (
  name $text$ PRIMARY KEY,
  selector $text$ NOT NULL,
  ends_at $int$ NOT NULL,
  comment $text$,
  actor $text$ NOT NULL
);

-- delivered is the id of the last notification that the webhook has accepted.
CREATE TABLE webhooks (
  name $text$ PRIMARY KEY,
  url $text$ NOT NULL,
  secret $text$ NOT NULL,
  delivered $int$ NOT NULL,
  failures $int$ NOT NULL,
  next_at $int$ NOT NULL,
  error $text$
);

CREATE TABLE outbox (
  id $int$ PRIMARY KEY,
  at $int$ NOT NULL,
  type $text$ NOT NULL,
  data $text$ NOT NULL
);

CREATE TABLE assignments (
  name $text$ PRIMARY KEY,
  selector $text$ NOT NULL,
  preset $text$ NOT NULL,
  priority $int$ NOT NULL,
  pacing $text$ NOT NULL,
  actor $text$ NOT NULL,
  revision $int$ NOT NULL
);

-- The assignment that wins each chip. A pending chip is still to be put into one of its rollouts.
CREATE TABLE claims (
  chip $text$ PRIMARY KEY,
  assignment $text$ NOT NULL,
  pending $int$ NOT NULL
) $clustered$;
CREATE INDEX claims_by_assignment ON claims (pending, assignment);

ALTER TABLE rollouts ADD COLUMN trace_parent $text$;
CREATE INDEX rollouts_by_assignment ON rollouts (assignment, assignment_revision) WHERE assignment IS NOT NULL;
