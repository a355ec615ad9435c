using System.Globalization;
using Fleet.Tests.Support;

namespace Fleet.Tests.Faults;

/// <summary>
/// <c>FLEET_TEST_FAULTS</c> sets how often each kind of fault is made, and <c>FLEET_TEST_SEED</c> their order and
/// timing.
/// </summary>
public sealed class FaultTests(TestPostgres postgres, ITestOutputHelper output)
    : IClassFixture<TestPostgres>,
        IDisposable
{
    // The database itself watches every update, so not even a passing step back is missed.
    private const string WatchGenerations = """
        CREATE TABLE steps_back (chip TEXT);
        CREATE FUNCTION note_step_back() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO steps_back VALUES (NEW.id); RETURN NULL; END';
        CREATE TRIGGER watch AFTER UPDATE ON chips FOR EACH ROW WHEN (NEW.generation < OLD.generation) EXECUTE FUNCTION note_step_back()
        """;

    private readonly ScratchFolder _folder = new();
    private readonly Random _random = new(Setting("FLEET_TEST_SEED", 7469));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_cluster_of_three_loses_nothing_to_kills_freezes_and_a_database_crash()
    {
        var connection = await postgres.CreateDatabaseAsync();
        using var fleet = new FaultFleet(
            _folder,
            [.. Enumerable.Range(0, 3).Select(_ => new SiloProcess(_folder["silo"], "--postgres", connection))]
        );
        await fleet.StartAsync();
        await TestPostgres.RunAsync(connection, WatchGenerations);
        ChildProcess AnySilo() => fleet.Silos[_random.Next(fleet.Silos.Count)].Process;
        ChildProcess AnyAgent() => fleet.Agents[_random.Next(fleet.Agents.Count)];

        await RunAsync(
            fleet,
            new()
            {
                ["SIGKILL of a silo"] = () => Task.Run(AnySilo().Kill),
                ["SIGSTOP of a silo"] = () => FreezeAsync(AnySilo(), longest: 14),
                ["SIGKILL of an agent"] = () => Task.Run(AnyAgent().Kill),
                ["SIGSTOP of an agent"] = () => FreezeAsync(AnyAgent(), longest: 9),
                ["SIGKILL of every silo"] = () => Task.WhenAll(fleet.Silos.Select(silo => Task.Run(silo.Process.Kill))),
                ["Crash of PostgreSQL"] = async () =>
                {
                    await postgres.CrashAsync();
                    await Task.WhenAll(fleet.Silos.Select(RefusesWritesAsync));
                    await postgres.StartAsync();
                },
            }
        );
        Assert.Equal(0L, await TestPostgres.RunAsync(connection, "SELECT COUNT(*) FROM steps_back"));
    }

    [Fact]
    public async Task A_silo_on_SQLite_refuses_writes_while_its_disk_is_full_and_recovers_unaided()
    {
        // A limit on file size makes every write fail as a full disk does, and needs no privilege.
        var prlimit = Requirement.Program("prlimit");
        using var fleet = new FaultFleet(
            _folder,
            new SiloProcess(_folder["silo"]) { Wrapper = ["sh", "-c", "trap '' XFSZ; exec \"$@\"", "sh"] }
        );
        await fleet.StartAsync();
        async Task LimitAsync(string bytes) =>
            Assert.Equal(
                0,
                (
                    await ChildProcess.RunAsync([prlimit, "--pid", $"{fleet.Silos[0].Process.Id}", $"--fsize={bytes}:"])
                ).ExitCode
            );

        await RunAsync(
            fleet,
            new()
            {
                ["SQLite's disk full"] = async () =>
                {
                    await LimitAsync("1");
                    await RefusesWritesAsync(fleet.Silos[0]);
                    await LimitAsync("unlimited");
                },
            }
        );
    }

    private static int Setting(string name, int byDefault) =>
        Environment.GetEnvironmentVariable(name) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : byDefault;

    private static async Task RefusesWritesAsync(Api silo)
    {
        await silo.RefusalAsync(503, "PATCH", "chips/rack-1.a", new { labels = new { refused = $"{Guid.NewGuid()}" } });
        Assert.Equal(System.Net.HttpStatusCode.OK, await silo.StatusAsync("GET", "/livez"));
    }

    /// <summary>Some freezes are shorter than the time that it takes to be given up on, and some longer.</summary>
    private async Task FreezeAsync(ChildProcess process, int longest)
    {
        await process.SignalAsync("STOP");
        await Task.Delay(_random.Next(500, longest * 1000));
        await process.SignalAsync("CONT");
    }

    private async Task RunAsync(FaultFleet fleet, Dictionary<string, Func<Task>> faults)
    {
        var plan = Enumerable.Repeat(faults.Keys, Setting("FLEET_TEST_FAULTS", 1)).SelectMany(kinds => kinds).ToArray();
        _random.Shuffle(plan);
        var results = new List<(string Kind, double Seconds)>();
        var writes = 0;
        foreach (var (number, kind) in plan.Index())
        {
            output.WriteLine($"Fault {number + 1}: {kind}");
            var round = new FaultRound(fleet, number, _random);
            results.Add((kind, (await round.RunAsync(faults[kind])).TotalSeconds));
            writes += await round.CheckAsync();
            await fleet.SuperviseAsync();
        }

        foreach (var kind in results.GroupBy(result => result.Kind, result => result.Seconds))
        {
            output.WriteLine(
                $"| {kind.Key} | {kind.Count()} | {kind.Order().ElementAt(kind.Count() / 2):F1} s | {kind.Max():F1} s |"
            );
        }

        output.WriteLine($"{writes} acknowledged writes checked");
    }
}
