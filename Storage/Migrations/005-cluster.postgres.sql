CREATE TABLE cluster_secrets (
  name TEXT PRIMARY KEY,
  secret TEXT NOT NULL
);

CREATE TABLE cluster_versions (
  cluster TEXT PRIMARY KEY,
  version INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE cluster_members (
  cluster TEXT NOT NULL REFERENCES cluster_versions ON DELETE CASCADE,
  address TEXT NOT NULL,
  port INTEGER NOT NULL,
  generation INTEGER NOT NULL,
  siloname TEXT NOT NULL,
  hostname TEXT NOT NULL,
  status INTEGER NOT NULL,
  proxyport INTEGER,
  suspecttimes TEXT,
  starttime TIMESTAMPTZ NOT NULL,
  iamalivetime TIMESTAMPTZ NOT NULL,
  PRIMARY KEY (cluster, address, port, generation)
);

-- Orleans' ADO.NET provider looks its statements up here, and fixes the names of their keys, parameters and results.
-- A change of membership first raises the version that its sender saw, so of two rivals only one finds its row.
CREATE TABLE orleansquery (
  querykey TEXT PRIMARY KEY,
  querytext TEXT NOT NULL
);

INSERT INTO orleansquery VALUES
('InsertMembershipVersionKey',
 'WITH added AS (INSERT INTO cluster_versions (cluster) VALUES (@DeploymentId) ON CONFLICT DO NOTHING RETURNING 1) SELECT COUNT(*) FROM added'),
('InsertMembershipKey',
 'WITH raised AS (
    UPDATE cluster_versions SET version = version + 1 WHERE cluster = @DeploymentId AND version = @Version
      AND NOT EXISTS (SELECT 1 FROM cluster_members WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    RETURNING cluster),
  added AS (
    INSERT INTO cluster_members
    SELECT cluster, @Address, @Port, @Generation, @SiloName, @HostName, @Status, @ProxyPort, NULL, @StartTime, @IAmAliveTime FROM raised RETURNING 1)
  SELECT COUNT(*) FROM added'),
('UpdateMembershipKey',
 'WITH raised AS (
    UPDATE cluster_versions SET version = version + 1 WHERE cluster = @DeploymentId AND version = @Version
      AND EXISTS (SELECT 1 FROM cluster_members WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation))
    RETURNING cluster),
  changed AS (
    UPDATE cluster_members m SET status = @Status, suspecttimes = @SuspectTimes, iamalivetime = GREATEST(iamalivetime, @IAmAliveTime)
    FROM raised WHERE (m.cluster, address, port, generation) = (raised.cluster, @Address, @Port, @Generation) RETURNING 1)
  SELECT COUNT(*) FROM changed'),
('UpdateIAmAlivetimeKey',
 'UPDATE cluster_members SET iamalivetime = GREATEST(iamalivetime, @IAmAliveTime)
  WHERE (cluster, address, port, generation) = (@DeploymentId, @Address, @Port, @Generation)'),
('MembershipReadAllKey',
 'SELECT m.*, v.version FROM cluster_versions v LEFT JOIN cluster_members m ON m.cluster = v.cluster WHERE v.cluster = @DeploymentId'),
('MembershipReadRowKey',
 'SELECT m.*, v.version FROM cluster_versions v
  LEFT JOIN cluster_members m ON (m.cluster, address, port, generation) = (v.cluster, @Address, @Port, @Generation) WHERE v.cluster = @DeploymentId'),
('GatewaysQueryKey',
 'SELECT address, proxyport, generation FROM cluster_members WHERE cluster = @DeploymentId AND status = @Status AND proxyport > 0'),
('DeleteMembershipTableEntriesKey',
 'DELETE FROM cluster_versions WHERE cluster = @DeploymentId'),
('CleanupDefunctSiloEntriesKey',
 'DELETE FROM cluster_members WHERE cluster = @DeploymentId AND status = 6 AND iamalivetime < @IAmAliveTime');
