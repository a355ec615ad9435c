using System.CommandLine;
using System.Diagnostics;
using System.Numerics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Fleet.Chips;
using Fleet.Chips.Dsp;
using Fleet.Chips.Prediction;
using Fleet.Chips.Presets;
using Fleet.Chips.Signals;
using Fleet.Programs;
using NWaves.Filters.Base;

namespace Fleet.Benchmarks;

/// <summary>
/// The MAX7472's eighth-order filter at code 255, on one core, in Fleet's kernel, NWaves and SciPy. Times are for one
/// sample.
/// </summary>
public class DspBenchmark
{
    private const double RateMhz = 297;
    private const int LineSamples = 2200 * 4;
    private const int Samples = 24 * LineSamples;

    private static readonly AnalogFilter Filter = AnalogFilter.Butterworth(8, 34);

    private readonly float[] _noise = [.. Enumerable.Range(0, Samples).Select(_ => Random.Shared.NextSingle())];
    private readonly float[] _silence = new float[Samples];
    private readonly float[] _output = new float[Samples];
    private readonly BlockFilter _kernel = new(Filter, RateMhz);
    private readonly IirFilter _nwaves = new(TransferFunction().Numerator, TransferFunction().Denominator);
    private readonly VideoBench _chip = Max7472();

    public static Command Create()
    {
        var command = new Command(
            "dsp",
            "The filter kernel beside NWaves and SciPy, and a whole chip beside the kernel"
        );
        command.SetAction(_ => Report());
        return command.WithExamples("dotnet run -c Release --project benchmarks -- dsp");
    }

    [Benchmark(OperationsPerInvoke = Samples)]
    public void Kernel() => _kernel.Process(_noise, _output);

    [Benchmark(OperationsPerInvoke = Samples)]
    public void KernelInSilence() => _kernel.Process(_silence, _output);

    [Benchmark(OperationsPerInvoke = 3 * LineSamples)]
    public void WholeMax7472() => _chip.Run();

    [Benchmark(OperationsPerInvoke = Samples)]
    public void NWaves() => _nwaves.Process(_noise, _output);

    private static void Report()
    {
        var job = Job
            .Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithWarmupCount(3)
            .WithIterationCount(7)
            .WithIterationTime(Perfolizer.Horology.TimeInterval.FromMilliseconds(200));
        var config = ManualConfig
            .CreateMinimumViable()
            .AddJob(job)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithOptions(ConfigOptions.DisableLogFile);
        var rates = BenchmarkRunner
            .Run<DspBenchmark>(config)
            .Reports.ToDictionary(
                report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name,
                report => 1000 / report.ResultStatistics!.Median
            );
        rates["SciPy"] = SciPyRate();
        foreach (var (name, rate) in rates)
        {
            Console.WriteLine(
                $"{name, -16}{rate, 8:N0} Msamples/s   kernel / this = {rates[nameof(Kernel)] / rate:F2}"
            );
        }
    }

    /// <summary>Debian's python3-scipy belongs to the system's interpreter.</summary>
    private static double SciPyRate()
    {
        var (numerator, denominator) = TransferFunction();
        string[] arguments =
        [
            Path.Combine(AppContext.BaseDirectory, "sosfilt.py"),
            string.Join(',', numerator.Skip(1)),
            string.Join(',', denominator),
            $"{Samples}",
        ];
        using var python = Process.Start(
            new ProcessStartInfo("/usr/bin/python3", arguments) { RedirectStandardOutput = true }
        )!;
        if (python.StandardOutput.ReadToEnd().Split() is not [var rate, _, "4", ..])
        {
            throw new InvalidOperationException("SciPy did not run four sections.");
        }

        return double.Parse(rate, null);
    }

    /// <summary>The kernel's own filter as two polynomials, for the other libraries.</summary>
    private static (double[] Numerator, double[] Denominator) TransferFunction()
    {
        static double[] Times(double[] a, double[] b) =>
            [
                .. Enumerable
                    .Range(0, a.Length + b.Length - 1)
                    .Select(k => a.Select((value, i) => value * b.ElementAtOrDefault(k - i)).Sum()),
            ];
        double[] numerator = [0];
        double[] denominator = [1];
        foreach (var (pole, weight) in Filter.Sections(RateMhz))
        {
            double[] top = [weight.Real, -(weight * Complex.Conjugate(pole)).Real, 0];
            double[] bottom = [1, -2 * pole.Real, pole.Magnitude * pole.Magnitude];
            numerator = [.. Times(numerator, bottom).Zip(Times(top, denominator), (a, b) => a + b)];
            denominator = Times(denominator, bottom);
        }

        return (numerator, denominator);
    }

    private static VideoBench Max7472()
    {
        var part = Parts.Find("max7472");
        var preset = Preset.FindBuiltIn("1080i60-ypbpr")!;
        var labels = new Dictionary<string, string>();
        var bench = new VideoBench(
            (AnalogPath)part.PathOf(part.Map.PowerOn),
            part.FeedOf(preset.Format, preset.Signal, labels)
        );
        bench.Load(TestPattern.Bars.Row(preset.Format), line: 0);
        bench.Settle();
        if (bench.RateMhz == RateMhz && bench.Core.SyncPulses > 0)
        {
            return bench;
        }

        throw new InvalidOperationException("The chip is not running as the benchmark assumes.");
    }
}
