using System.CommandLine;
using Fleet.Chips;
using Fleet.Chips.Dsp;
using Fleet.Chips.Prediction;
using Fleet.Chips.Signals;
using Fleet.Chips.Video;
using Fleet.Programs;

namespace Fleet.Benchmarks;

/// <summary>Prints the table of docs/signal-models.md.</summary>
internal static class SignalFigures
{
    public static Command Create()
    {
        var command = new Command("signals", "Each datasheet figure beside the one measured on the model, as Markdown");
        command.SetAction(_ =>
            Console.WriteLine(
                string.Join(
                    '\n',
                    Rows()
                        .Select(row => $"| {row.Part} | {row.Figure} | {row.Limit} | {row.Typical} | {row.Measured} |")
                        .Prepend("| Part | Figure | Limit | Typical | Measured |\n|---|---|---|---|---|")
                )
            )
        );
        return command.WithExamples("dotnet run -c Release --project benchmarks -- signals");
    }

    private static (string Part, string Figure, string Limit, string Typical, string Measured)[] Rows()
    {
        var high = Path("max7472", "cutoffCode=255");
        var low = Path("max7472", "cutoffCode=40");
        var amplifier = Path("max9507", "mode=full", "filter=on", "clamp=on");
        var bypassed = Path("max9507", "mode=full");
        var single = Path("max7428");
        return
        [
            ("MAX7469, 7472", "Gain", "±0.5 dB", "0 dB", $"{Gain(high, 0.1):F2} dB"),
            ("MAX7470, 7473", "Gain", "5.5 to 6.5 dB", "6 dB", $"{Gain(Path("max7473"), 0.1):F2} dB"),
            ("MAX747x", "Code 255 at 30 MHz", "−3 to +1 dB", "−0.6 dB", Relative(high, 30)),
            ("MAX747x", "Code 255 at 74 MHz", "under −45 dB", "−57 dB", Relative(high, 74)),
            ("MAX747x", "Code 40 at 5.75 MHz", "±1 dB", "±0.1 dB", Relative(low, 5.75)),
            ("MAX747x", "Code 40 at 27 MHz", "under −52 dB", "−63 dB", Relative(low, 27)),
            ("MAX747x", "Bypass at 100 MHz", "", "−3 dB", Relative(Path("max7472", "filter=bypass"), 100)),
            ("MAX747x", "Delay deviation, code 255, to 30 MHz", "", "20 ns", Delay(high, 30)),
            ("MAX747x", "Delay deviation, code 40, to 5.75 MHz", "", "15 ns", Delay(low, 5.75)),
            (
                "MAX747x",
                "Clamp settling up, down",
                "",
                "350, 650 lines",
                $"{SettlingLines(low, -0.1f)}, {SettlingLines(low, 0.1f)} lines"
            ),
            ("MAX9507", "Gain", "7.84 to 8.16", "8", $"{Math.Pow(10, Gain(amplifier, 0.1) / 20):F3}"),
            ("MAX9507", "At 7.3 MHz", "±1 dB", "", Relative(amplifier, 7.3)),
            ("MAX9507", "At 9.3 MHz", "", "−3 dB", Relative(amplifier, 9.3)),
            ("MAX9507", "At 27 MHz", "under −45 dB", "−49 dB", Relative(amplifier, 27)),
            ("MAX9507", "Delay deviation to 5 MHz", "", "21 ns", Delay(amplifier, 5)),
            ("MAX9507", "Bypass at 32.8 MHz", "", "−1 dB", Relative(bypassed, 32.8)),
            ("MAX9507", "Bypass at 40.7 MHz", "", "−3 dB", Relative(bypassed, 40.7)),
            (
                "MAX9507",
                "Bypass at 9.8 MHz, 2 V out (slew)",
                "",
                "−3 dB",
                $"{ResponseMeter.GainDb(bypassed, 9.8, amplitude: 0.5) - Gain(bypassed, 0.1):F2} dB".Replace('-', '−')
            ),
            ("MAX742x", "Gain", "1.9 to 2.05", "1.975", $"{Math.Pow(10, Gain(single, 0.1) / 20):F3}"),
            ("MAX742x", "At 4.2 MHz", "±0.5 dB", "", Relative(single, 4.2)),
            ("MAX742x", "At 5 MHz", "±1 dB", "", Relative(single, 5)),
            ("MAX742x", "At 25 MHz", "", "−50 dB", Relative(single, 25)),
            ("MAX742x", "At 27 MHz, boost 3", "under −48 dB", "", Relative(Path("max7428", "boost1=3"), 27)),
            (
                "MAX742x",
                "Boost step at 4.2, 5 MHz",
                "0.2 to 0.6 dB",
                "0.45 dB",
                $"{BoostStep(4.2):F2}, {BoostStep(5):F2} dB"
            ),
            ("MAX742x", "Delay deviation to 4.43 MHz", "at most 20 ns", "", Delay(single, 4.43)),
            ("MAX742x", "Clamp settling", "at most 100 lines", "", $"{SettlingLines(single, 0.1f)} lines"),
        ];
    }

    private static AnalogPath Path(string name, params string[] settings)
    {
        var part = Parts.Find(name);
        var registers = part.Map.PowerOn;
        foreach (var pair in settings.Select(setting => setting.Split('=')))
        {
            registers = registers.Overlay(part.Map.Find(pair[0]).Is(pair[1]));
        }

        return (AnalogPath)part.PathOf(registers);
    }

    private static double Gain(AnalogPath path, double mhz) => Math.Round(ResponseMeter.GainDb(path, mhz), 3) + 0.0;

    private static string Relative(AnalogPath path, double mhz) =>
        $"{Math.Round(Gain(path, mhz) - Gain(path, 0.1), 2) + 0.0:F2} dB".Replace('-', '−');

    private static string Delay(AnalogPath path, double mhz) =>
        $"{ResponseMeter.DelayDeviationNanoseconds(path, mhz):F1} ns";

    private static double BoostStep(double mhz) => Gain(Path("max7428", "boost1=1"), mhz) - Gain(Path("max7428"), mhz);

    private static int SettlingLines(AnalogPath path, float stepVolts) =>
        ClampMeter.SettlingLines(
            path,
            new Feed(
                VideoFormat.Parse("576i"),
                Signal.Ypbpr,
                [Wire.Y, .. path.Channels.Skip(1).Select(_ => (Wire?)null)]
            ),
            stepVolts
        );
}
