-- unwritten: a rollout's order that is not known to have been written, with the intent before it, as fields between bars.
-- progress_passed: the other rollouts that the chip's rollback undoes, as rollout:wave between commas.
ALTER TABLE chips ADD COLUMN unwritten $text$;
ALTER TABLE chips ADD COLUMN progress_timeout_ms $int$;
ALTER TABLE chips ADD COLUMN progress_owed_ms $int$;
ALTER TABLE chips ADD COLUMN progress_flags $int$;
ALTER TABLE chips ADD COLUMN progress_passed $text$;

CREATE INDEX chips_unwritten ON chips (progress_rollout) WHERE unwritten IS NOT NULL;

-- Orders that were sent (1) or deferred (6), or failed (4) out of contact, come under their rollout's terms.
UPDATE chips SET unwritten = (
    SELECT CASE WHEN chips.agent IS NULL THEN 'withheld' ELSE 'offered' END || '|0|0|' || r.undo_mask || '|' || r.undo_bits
        || '|0|0|' || COALESCE(CAST(r.undo_clock_mhz AS TEXT), '') || '|' || COALESCE(r.undo_preset, '')
        || '|' || r.undo_source || '|' || COALESCE(CAST(r.undo_rollout AS TEXT), '')
    FROM rollout_chips r WHERE r.rollout = chips.progress_rollout AND r.chip = chips.id)
WHERE confirmed = 0 AND source_rollout = progress_rollout
    AND (progress_stage IN (1, 6) OR (progress_stage = 4 AND connection <> 'online'));

-- watched_at: when the silo last saw the open wave's soak go on.
ALTER TABLE rollouts ADD COLUMN approved_wave $int$ NOT NULL DEFAULT 0;
ALTER TABLE rollouts ADD COLUMN watched_at $int$;
ALTER TABLE rollouts ADD COLUMN retry_of $int$;

UPDATE rollouts SET approved_wave = cleared_wave;

-- A partial rollout whose chips have all succeeded (3) or were never touched (5) is stored as it is shown.
UPDATE rollouts SET state = 'succeeded', reason = NULL
WHERE state = 'partial' AND NOT EXISTS (
    SELECT 1 FROM rollout_counts n WHERE n.rollout = rollouts.id AND n.chips > 0 AND n.stage NOT IN (3, 5));

CREATE INDEX rollouts_unfinished ON rollouts (id) WHERE ended_at IS NULL;

-- The idempotency keys of the commands that a rollout has taken.
CREATE TABLE rollout_commands (
    rollout $int$ NOT NULL,
    actor $text$ NOT NULL,
    idempotency_key $text$ NOT NULL,
    command $text$ NOT NULL,
    PRIMARY KEY (rollout, actor, idempotency_key)
) $clustered$;

-- A change overrides a claim only if it came later: a rollout past since_rollout, or a manual change that set the flag.
ALTER TABLE claims ADD COLUMN since_rollout $int$ NOT NULL DEFAULT 0;
ALTER TABLE claims ADD COLUMN manual $int$ NOT NULL DEFAULT 0;

UPDATE claims SET
    manual = 1 - pending,
    since_rollout = COALESCE((
        SELECT MIN(r.id) - 1 FROM rollouts r JOIN assignments a ON a.name = r.assignment AND a.revision = r.assignment_revision
        WHERE a.name = claims.assignment), 0);
