using System.CommandLine;
using Fleet.Programs;
using Fleet.Silo;

namespace Fleet.Benchmarks;

/// <summary>
/// Pushes to active chips of all nine parts. Each round takes every kind of work in turn, so that a machine's drift
/// touches them all alike.
/// </summary>
internal static class PushBenchmark
{
    private static readonly Option<int> Chips = new("--chips") { DefaultValueFactory = _ => 100_000 };
    private static readonly Option<int> Rounds = new("--rounds") { DefaultValueFactory = _ => 7 };
    private static readonly Option<string> Postgres = new("--postgres")
    {
        Description = "An empty database to measure as well",
    };

    public static Command Create()
    {
        var command = new Command("push", "The rate of a push beside that of empty grain calls")
        {
            Chips,
            Rounds,
            Postgres,
        };
        command.SetAction(parsed =>
            MeasureAsync(parsed.GetValue(Chips), parsed.GetValue(Rounds), parsed.GetValue(Postgres))
        );
        return command.WithExamples("dotnet run -c Release --project benchmarks -- push");
    }

    private static async Task MeasureAsync(int chips, int rounds, string? connection)
    {
        await using var sqlite = await StartAsync("SQLite", new SiloSettings(), chips);
        await using var forgetful = await StartAsync(
            "SQLite without history",
            new SiloSettings { History = TimeSpan.Zero },
            chips
        );
        await using var postgres = connection is null
            ? null
            : await StartAsync("PostgreSQL", new SiloSettings { Postgres = connection }, chips);
        var results = new List<(double Calls, double Sqlite, double Forgetful, double Postgres)>();
        while (results.Count < rounds)
        {
            results.Add(
                (
                    await sqlite.CallEmptyGrainsAsync(chips),
                    await sqlite.PushAsync(chips),
                    await forgetful.PushAsync(chips),
                    postgres is null ? 0 : await postgres.PushAsync(chips)
                )
            );
            Console.WriteLine(
                $"Round {results.Count}: empty calls {results[^1].Calls:N0}/s, push {results[^1].Sqlite:N0}/s, "
                    + $"without history {results[^1].Forgetful:N0}/s"
            );
        }

        var calls = BenchSilo.Median(results.Select(result => result.Calls));
        var push = BenchSilo.Median(results.Select(result => result.Sqlite));
        var without = BenchSilo.Median(results.Select(result => result.Forgetful));
        var shared = BenchSilo.Median(results.Select(result => result.Postgres));
        Console.WriteLine(
            $"Medians: empty calls {calls:N0}/s, push {push:N0} chips/s, 1/{calls / push:F1} of the empty-call rate"
        );
        Console.WriteLine($"Without history {without:N0} chips/s, so history costs {1 - (push / without):P0}");
        Console.Write(postgres is null ? "" : $"PostgreSQL {shared:N0} chips/s, {shared / push:F2} of SQLite's rate\n");
    }

    private static async Task<BenchSilo> StartAsync(string name, SiloSettings settings, int chips)
    {
        var silo = await BenchSilo.StartAsync(settings);
        var activating = await silo.CallEmptyGrainsAsync(chips);
        var creating = await silo.CreateAsync(chips);
        Console.WriteLine(
            $"{name}: activating empty grains {activating:N0}/s, creating chips {creating:N0}/s, "
                + $"first push (activates each chip) {await silo.PushAsync(chips):N0}/s"
        );
        return silo;
    }
}
