using System.CommandLine;
using System.Text.Json.Nodes;

namespace Fleet.Cli.Commands;

/// <summary>The flags that pace a push or an assignment. The silo checks their values.</summary>
internal static class PacingOptions
{
    private static readonly Option<string> Waves = Inputs.Text(
        "--waves",
        "1%,10%,100%",
        "Cumulative counts or percentages [default: 100%]"
    );
    private static readonly Option<string> MaxFailures = Inputs.Text(
        "--max-failures",
        "N|N%",
        "The failure limit [default: 10%]"
    );
    private static readonly Option<string> OnFailure = Inputs.Text(
        "--on-failure",
        "pause|rollback",
        "What to do past the limit [default: pause]"
    );
    private static readonly Option<string> Soak = Inputs.Text(
        "--soak",
        "DURATION",
        "How long to watch each wave [default: 0s]"
    );
    private static readonly Option<string> Timeout = Inputs.Text(
        "--timeout",
        "DURATION",
        "How long a chip may take to read back [default: 60s]"
    );
    private static readonly Option<bool> Approval = new("--approval")
    {
        Description = "Wait for approval between waves",
    };
    private static readonly Option<string> Rate = Inputs.Text("--rate", "N", "The most chips a second");
    private static readonly Option<string> Window = Inputs.Text(
        "--window",
        "CRON",
        "Send only in a maintenance window that opens on this schedule"
    );
    private static readonly Option<string> WindowDuration = Inputs.Text(
        "--window-duration",
        "DURATION",
        "How long the window stays open"
    );
    private static readonly Option<string> TimeZone = Inputs.Text(
        "--time-zone",
        "ZONE",
        "The window's time zone, such as Europe/Oslo [default: UTC]"
    );
    private static readonly Option<bool> Force = new("--force")
    {
        Description = "Go ahead even where the preflight predicts a loss of picture",
    };

    public static Symbol[] All =>
        [Waves, MaxFailures, OnFailure, Soak, Timeout, Approval, Rate, Window, WindowDuration, TimeZone, Force];

    public static JsonObject Request(Session session, string preset) =>
        new()
        {
            ["preset"] = preset,
            ["selector"] = session.Targets(),
            ["waves"] = session.Get(Waves)?.Split(',').ToJson(),
            ["maxFailures"] = session.Get(MaxFailures),
            ["onFailure"] = session.Get(OnFailure),
            ["soak"] = session.Get(Soak),
            ["timeout"] = session.Get(Timeout),
            ["approval"] = session.Get(Approval),
            ["rate"] = session.Get(Rate),
            ["window"] = (session.Get(Window) ?? session.Get(WindowDuration) ?? session.Get(TimeZone)) is null
                ? null
                : new JsonObject
                {
                    ["cron"] = session.Get(Window),
                    ["duration"] = session.Get(WindowDuration),
                    ["timeZone"] = session.Get(TimeZone),
                },
            ["force"] = session.Get(Force),
        };
}
