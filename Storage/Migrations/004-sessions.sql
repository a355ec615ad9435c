-- A browser's session, or a one-time sign-in link. Each lasts no longer than the token that it stands for.
CREATE TABLE sessions (
  hash $text$ PRIMARY KEY,
  token_hash $text$ NOT NULL,
  expires_at $int$ NOT NULL,
  one_time $int$ NOT NULL
);
