-- One row, which is changed to learn whether the database takes writes.
CREATE TABLE pulse (
    beats $int$ NOT NULL
);

INSERT INTO pulse VALUES (0);
