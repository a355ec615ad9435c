using System.Text;
using Fleet.Programs;

namespace Fleet.Silo;

/// <summary>What a silo prints once it serves.</summary>
internal static class Banner
{
    public static string Text(SiloHost silo, SiloSettings settings)
    {
        var text = new StringBuilder(
            $"Fleet is serving at {silo.Listeners.Url} (agents: "
                + $"{silo.Listeners.AgentUrl}), with its data in {silo.Store}.\n"
        );
        text.Append(silo.TokenFile is { } file ? $"The admin token is in {file}.\n" : "");
        if (silo.DemoReport is null)
        {
            return text.ToString();
        }

        string[] lines =
        [
            "",
            silo.DemoReport,
            "",
            $"Open the dashboard with this link, which works once:\n  {silo.SignInLink}",
            "",
            "Try these in another terminal:",
            .. Preparations(silo, settings).Select(line => $"  {line}"),
            "  fleet status",
            "  fleet push 576i-ypbpr -l site=oslo",
            $"  fleet chips show {DemoFleet.Prefix}-0000003",
            "  fleet simulate fault unplug -l site=oslo,room=lab",
            "  fleet status -l site=oslo",
            "",
            "Ctrl-C stops the silo.",
        ];
        return text.AppendJoin('\n', lines).ToString();
    }

    private static IEnumerable<string> Preparations(SiloHost silo, SiloSettings settings)
    {
        if (File.Exists(Path.Combine("Cli", "Cli.csproj")))
        {
            yield return "alias fleet='dotnet run --project Cli --'";
        }

        if (silo.Listeners.Url != LocalSilo.Url || settings.Data != LocalSilo.DataFolder || silo.TokenFile is null)
        {
            var token = silo.TokenFile is { } file
                ? $"$(cat '{file.Replace("'", "'\\''", StringComparison.Ordinal)}')"
                : "$FLEET_ADMIN_TOKEN";
            yield return $"export FLEET_SERVER={silo.Listeners.Url} FLEET_TOKEN=\"{token}\"";
        }
    }
}
