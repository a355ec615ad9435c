using System.Text.Json;
using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Agents;
using Fleet.Abstractions.Monitoring;
using Fleet.Abstractions.Selectors;
using Fleet.Input;
using Fleet.Storage.Access;
using Fleet.Storage.Chips;
using Fleet.Storage.Sql;
using AnnouncedLabels = System.Collections.Generic.Dictionary<
    string,
    System.Collections.Generic.Dictionary<string, string>
>;

namespace Fleet.Storage.Agents;

public sealed class AgentStore(Database database)
{
    private const string Changing = "changed_at, connected, version, address, alarm_at";

    private static readonly RowShape Updated = new("agents", Changing, match: "name");

    public Task<AgentState?> FindAsync(string name) => database.LookupAsync(session => Find(session, name));

    /// <summary>With a scope, only the agents that have a chip in it, and only those chips are counted.</summary>
    public Task<Page<(AgentState Agent, long Chips)>> ListAsync(Selector scope, string? name, PageRequest page) =>
        database.QueryAsync(session =>
        {
            var arguments = new SqlArguments();
            var chips =
                $"(SELECT COUNT(*) FROM chips c WHERE c.agent = a.name AND {SelectorSql.Test(scope, arguments)})";
            var where = scope.IsAll ? "1 = 1" : $"{chips} > 0";
            if (name is not null)
            {
                where += $" AND name = {arguments.Add(name)}";
            }
            var total = session.Number($"SELECT COUNT(*) FROM agents a WHERE {where}", arguments.Values);
            var sql =
                $"SELECT name, {Changing}, {chips} FROM agents a WHERE {where} "
                + $"AND name > {arguments.Add(page.After ?? "")} ORDER BY name LIMIT {arguments.Add(page.Fetch)}";
            return page.Cut(
                session.List(sql, row => (Agent: Read(row), Chips: row.Long()), arguments.Values),
                total,
                entry => entry.Agent.Name
            );
        });

    /// <summary>The agents that may have gone quiet, and those whose alarm is due.</summary>
    public Task<List<string>> ToWakeAsync(DateTimeOffset now) =>
        database.QueryAsync(session =>
            session.List("SELECT name FROM agents WHERE connected = 1 OR alarm_at <= ?1", row => row.Text(), now)
        );

    public Task<List<string>> ChipsAsync(string name) =>
        database.LookupAsync(session => session.List("SELECT id FROM chips WHERE agent = ?1", row => row.Text(), name));

    public Task CreateAsync(Credential token, string actor) =>
        database.WriteAsync(transaction => Create(transaction, token, actor));

    /// <summary>
    /// Spends one use of an enrolment token on a name that no agent has. A repeat of the same request spends none.
    /// </summary>
    public Task EnrolAsync(string enrolmentHash, Credential token) =>
        database.WriteAsync(transaction =>
        {
            var session = transaction.Session;
            if (CredentialStore.FindByHash(session, token.Hash) is { } existing)
            {
                if (existing.Kind != token.Kind || existing.Name != token.Name)
                {
                    throw new ConflictException("this token belongs to another name. Clear the agent's data folder.");
                }
                return;
            }

            if (CredentialStore.FindByHash(session, enrolmentHash) is not { UsesLeft: > 0 } enrolment)
            {
                throw new ForbiddenException("the enrolment token is used up.");
            }

            if (session.Number("SELECT COUNT(*) FROM chips WHERE agent = ?1", token.Name) > 0)
            {
                throw new ConflictException(
                    $"the name '{token.Name}' is taken: an agent of that name still has chips."
                );
            }

            Create(transaction, token, $"enrolment {enrolment.Name}");
            session.Execute("UPDATE credentials SET uses_left = uses_left - 1 WHERE hash = ?1", enrolmentHash);
        });

    public Task UpdateAsync(AgentState agent, FleetEvent? happened = null, AlarmSignal? alarm = null) =>
        database.WriteAsync(transaction =>
        {
            transaction.Session.UpdateOne(
                Updated,
                agent.Name,
                agent.ChangedAt,
                agent.Connected,
                agent.Version,
                agent.Address,
                agent.AlarmAt
            );
            transaction.Record(happened is null ? [] : [happened]);
            transaction.Signal(alarm is null ? [] : [alarm]);
        });

    /// <summary>
    /// Applies what has changed in the agent's file since it last announced its labels. A label that an operator has
    /// changed since stands.
    /// </summary>
    public async Task SyncLabelsAsync(string name, AnnouncedLabels announced, DateTimeOffset now)
    {
        var json = JsonSerializer.Serialize(announced.OrderBy(chip => chip.Key, StringComparer.Ordinal).ToDictionary());
        string Stored(SqlSession session) =>
            session.Find("SELECT labels FROM agents WHERE name = ?1", row => row.Text(), name) ?? "{}";
        if (await database.LookupAsync(Stored) == json)
        {
            return;
        }

        await database.WriteAsync(transaction =>
        {
            var earlier = JsonSerializer.Deserialize<AnnouncedLabels>(Stored(transaction.Session))!;
            var current = LabelStore.Of(transaction.Session, [.. announced.Keys.Select(chip => $"{name}.{chip}")]);
            var changes = announced.Select(chip =>
                Changes($"{name}.{chip.Key}", earlier.GetValueOrDefault(chip.Key) ?? [], chip.Value)
            );

            // A chip that has no room for its new labels must not keep its agent from connecting.
            var fitting = changes.Where(change => Fits(change, current.GetValueOrDefault(change.Chip) ?? []));
            LabelStore.Apply(transaction, [.. fitting], Selector.All, $"agent {name}", now);
            transaction.Session.Execute("UPDATE agents SET labels = ?2 WHERE name = ?1", name, json);
        });
    }

    public Task DeleteAsync(string name, string actor, DateTimeOffset now) =>
        database.WriteAsync(transaction =>
        {
            transaction.Session.Execute("DELETE FROM agents WHERE name = ?1", name);
            CredentialStore.Revoke(transaction, CredentialKind.Agent, name, actor, now);
            transaction.Record(
                new FleetEvent(now, EventKind.Agent)
                {
                    Agent = name,
                    Actor = actor,
                    Message = "deleted",
                }
            );
            transaction.Signal(new AlarmSignal(AlarmKind.AgentOffline, Present: false, Chip: null, name, now));
        });

    private static bool Fits(Relabelling change, Dictionary<string, string> current)
    {
        var keys = current.Keys.Union(change.Changes.Keys);
        var remaining = keys.Count(key => change.Changes.GetValueOrDefault(key, "") is not null);
        return remaining <= LabelRules.MostPerChip;
    }

    private static Relabelling Changes(
        string chip,
        Dictionary<string, string> earlier,
        Dictionary<string, string> now
    ) =>
        new(
            chip,
            earlier
                .Keys.Union(now.Keys)
                .Where(key => earlier.GetValueOrDefault(key) != now.GetValueOrDefault(key))
                .ToDictionary(key => key, now.GetValueOrDefault)
        );

    private static void Create(Transaction transaction, Credential token, string actor)
    {
        if (Find(transaction.Session, token.Name) is not null)
        {
            throw new ConflictException($"the name '{token.Name}' is taken by another agent.");
        }

        transaction.Session.Execute(
            "INSERT INTO agents (name, changed_at, connected, labels) VALUES (?1, ?2, 0, '{}')",
            token.Name,
            token.CreatedAt
        );
        CredentialStore.Put(transaction, token, replace: true, actor);
    }

    private static AgentState? Find(SqlSession session, string name) =>
        session.Find($"SELECT name, {Changing} FROM agents WHERE name = ?1", Read, name);

    private static AgentState Read(SqlRow row) =>
        new(row.Text(), row.Time())
        {
            Connected = row.Flag(),
            Version = row.MaybeText(),
            Address = row.MaybeText(),
            AlarmAt = row.MaybeTime(),
        };
}
