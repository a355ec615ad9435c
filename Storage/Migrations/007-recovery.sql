-- One row, which is changed to learn whether the database takes writes.
CREATE TABLE pulse (
    beats $int$ NOT NULL
);

INSERT INTO pulse VALUES (0);

-- The chips whose agents have not been heard since a restore, with the newest generation and rollout that the backup knew.
CREATE TABLE restored_chips (
    chip $text$ NOT NULL PRIMARY KEY,
    generation $int$ NOT NULL,
    newest_rollout $int$ NOT NULL
) $clustered$;
