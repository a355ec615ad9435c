-- labels holds the JSON of the labels that the agent last announced, by chip.
CREATE TABLE agents (
  name $text$ PRIMARY KEY,
  changed_at $int$ NOT NULL,
  connected $int$ NOT NULL,
  version $text$,
  address $text$,
  alarm_at $int$,
  labels $text$ NOT NULL
);
