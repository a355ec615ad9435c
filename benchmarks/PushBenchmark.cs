using System.CommandLine;
using Fleet.Programs;
using Fleet.Silo;

namespace Fleet.Benchmarks;

/// <summary>Pushes to active chips of all nine parts, in turn with empty grain calls.</summary>
internal static class PushBenchmark
{
    private static readonly Option<int> Chips = new("--chips") { DefaultValueFactory = _ => 100_000 };
    private static readonly Option<int> Rounds = new("--rounds") { DefaultValueFactory = _ => 5 };
    private static readonly Option<string> Postgres = new("--postgres") { Description = "An empty database to measure as well" };

    public static Command Create()
    {
        var command = new Command("push", "The rate of a push beside that of empty grain calls") { Chips, Rounds, Postgres };
        command.SetAction(async parsed =>
        {
            var (chips, rounds) = (parsed.GetValue(Chips), parsed.GetValue(Rounds));
            var sqlite = await MeasureAsync("SQLite, history on", new SiloSettings(), chips, rounds);
            Console.WriteLine($"History costs {1 - (sqlite / await MeasureAsync("SQLite, history off", new SiloSettings { History = TimeSpan.Zero }, chips, rounds)):P0} of the rate");
            if (parsed.GetValue(Postgres) is { } connection)
            {
                Console.WriteLine($"PostgreSQL has {await MeasureAsync("PostgreSQL, history on", new SiloSettings { Postgres = connection }, chips, rounds) / sqlite:F2} of SQLite's rate");
            }
        });
        return command.WithExamples("dotnet run -c Release --project benchmarks -- push");
    }

    private static async Task<double> MeasureAsync(string name, SiloSettings settings, int chips, int rounds)
    {
        await using var silo = await BenchSilo.StartAsync(settings);
        var (activating, creating) = (await silo.CallEmptyGrainsAsync(chips), await silo.CreateAsync(chips));
        Console.WriteLine($"{name}, {chips:N0} chips");
        Console.WriteLine($"  activating empty grains {activating:N0}/s, creating chips {creating:N0}/s, first push (activates each chip) {await silo.PushAsync(chips):N0}/s");
        var results = new List<(double Calls, double Push)>();
        for (var round = 1; round <= rounds; round++)
        {
            results.Add((await silo.CallEmptyGrainsAsync(chips), await silo.PushAsync(chips)));
            Console.WriteLine($"  round {round}: empty calls {results[^1].Calls:N0}/s, push {results[^1].Push:N0} chips/s");
        }

        var (calls, push) = (BenchSilo.Median(results.Select(result => result.Calls)), BenchSilo.Median(results.Select(result => result.Push)));
        Console.WriteLine($"  median: empty calls {calls:N0}/s, push {push:N0} chips/s, 1/{calls / push:F1} of the empty-call rate");
        return push;
    }
}
