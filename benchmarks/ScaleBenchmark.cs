using System.CommandLine;
using System.Diagnostics;
using Fleet.Abstractions.Access;
using Fleet.Dashboard.Application.Chips;
using Fleet.Input;
using Fleet.Programs;
using Fleet.Silo;

namespace Fleet.Benchmarks;

/// <summary>Grows one fleet, and measures the same work at each size.</summary>
internal static class ScaleBenchmark
{
    private static readonly Option<int> Chips = new("--chips") { DefaultValueFactory = _ => 1_000_000 };
    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(20);

    public static Command Create()
    {
        var command = new Command(
            "scale",
            "Pushes, reads, memory and idle cost at a hundredth, a tenth and all of a large fleet"
        )
        {
            Chips,
        };
        command.SetAction(parsed => MeasureAsync(parsed.GetValue(Chips)));
        return command.WithExamples("dotnet run -c Release --project benchmarks -- scale");
    }

    private static async Task MeasureAsync(int most)
    {
        var silo = await BenchSilo.StartAsync(new SiloSettings());
        await silo.Get<SimulationService>()
            .AddAsync(Caller.Silo, Document.Of(new { count = 100, labels = new { room = "lab" } }));
        foreach (var chips in new[] { most / 100, most / 10, most })
        {
            await silo.CreateAsync(chips);
            Console.WriteLine(
                $"{chips:N0} chips: first push {await silo.PushAsync(chips):N0}/s, "
                    + $"then {await silo.PushAsync(chips):N0}/s"
            );
            foreach (var read in new[] { "summary", "chips", "chips?selector=room=lab" })
            {
                Console.WriteLine(
                    $"  {read}: {await BenchSilo.MillisecondsAsync(200, () => silo.Http.GetByteArrayAsync(read)):F2} ms"
                );
            }
        }

        await Task.Delay(IdleTime / 4);
        var before = Environment.CpuUsage.TotalTime;
        await Task.Delay(IdleTime);
        Console.WriteLine(
            $"Idle: {(Environment.CpuUsage.TotalTime - before) / IdleTime:P1} of a core. Peak resident: "
                + $"{Process.GetCurrentProcess().PeakWorkingSet64 / 1e9:F2} GB"
        );
        Console.WriteLine(
            $"On disk: {Directory.GetFiles(silo.Settings.Data).Sum(file => new FileInfo(file).Length) / 1e9:F2} GB"
        );
        Console.WriteLine($"Stopping: {1 / await BenchSilo.RateAsync(1, () => silo.DisposeAsync().AsTask()):F1} s");
    }
}
