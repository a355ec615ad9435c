using System.CommandLine;
using Fleet.EdgeAgent.Boards;
using Fleet.EdgeAgent.Configuration;
using Fleet.EdgeAgent.Link;
using Fleet.EdgeAgent.Watching;
using Fleet.Input;
using Fleet.Programs;
using Microsoft.Extensions.Hosting.Systemd;

namespace Fleet.EdgeAgent;

internal static class Program
{
    private static readonly Option<string> Config = new("--config", "-c")
    {
        Description = "The agent's file",
        HelpName = "FILE",
        Required = true,
    };
    private static readonly Option<string> Data = new("--data")
    {
        Description = "Where the desired state is kept [default: ~/.local/share/fleet-agent/NAME]",
        HelpName = "DIR",
    };
    private static readonly Option<string> CaFile = new("--ca-file")
    {
        Description = "Trust this PEM certificate authority, and no other",
        HelpName = "FILE",
    };

    public static Option<bool> Insecure { get; } =
        new("--insecure") { Description = "Allow a server off loopback without TLS", Recursive = true };

    public static async Task<int> ReportingFailure(Func<Task<bool>> work)
    {
        try
        {
            return await work() ? CommandLineRunner.Done : CommandLineRunner.Failed;
        }
        catch (Exception error) when (error is InvalidInputException or IOException or UnauthorizedAccessException)
        {
            foreach (var line in error.Message.Split('\n'))
            {
                Console.Error.WriteLine($"fleet-agent: {line}");
            }

            return error is InvalidInputException ? CommandLineRunner.BadInput : CommandLineRunner.Failed;
        }
    }

    private static Task<int> Main(string[] arguments)
    {
        var check = new Command("check", "Validate the file and read each chip, without changing a setting")
        {
            Config,
            Data,
            CaFile,
        }.WithExamples("fleet-agent check --config agent.yaml");
        check.SetAction(parsed => ReportingFailure(() => CheckAsync(Load(parsed))));
        var root = new RootCommand(
            "Bridges a controller's chips to a Fleet silo. "
                + "FLEET_AGENT_TOKEN is its token, or FLEET_ENROLMENT_TOKEN lets it make one."
        )
        {
            Config,
            Data,
            CaFile,
            Insecure,
            check,
            Simulation.SimulateCommand.Create(Data, CaFile),
        };
        root.SetAction(parsed => ReportingFailure(() => ServeAsync(Load(parsed), parsed.GetValue(Data))));
        return root.WithExamples(
                "fleet-agent check --config agent.yaml",
                "fleet-agent --config agent.yaml --data /var/lib/fleet-agent"
            )
            .RunAsync(arguments, handleSignals: false);
    }

    private static AgentConfig Load(ParseResult parsed)
    {
        var config = AgentFile.Load(parsed.GetRequiredValue(Config), parsed.GetValue(Insecure));
        config = config with { CaFile = parsed.GetValue(CaFile) ?? config.CaFile };
        if (config.CaFile is not null)
        {
            // A bad file is refused now, and not at the first connection.
            PrivateAuthority.Trusting(config.CaFile);
        }
        return config;
    }

    private static IBoard BoardOf(AgentConfig config) =>
        config.Simulate ? new VirtualBoard(config.Chips) : new LinuxBoard();

    private static Task<bool> CheckAsync(AgentConfig config) =>
        Task.FromResult(BoardCheck.Run(config, BoardOf(config), Console.Out));

    private static async Task<bool> ServeAsync(AgentConfig config, string? data)
    {
        using var folder = new PrivateFolder(
            string.IsNullOrEmpty(data) ? Path.Combine(LocalSilo.UserFolder("fleet-agent"), config.Name) : data,
            "fleet-agent"
        );
        var credentials = AgentCredentials.Find(folder);
        var systemd = new SystemdNotifier();
        await AgentHost.RunAsync(config.Name, async (logger, stopping) =>
        {
            using var watch = new ChipWatch(config, BoardOf(config), new DesiredStore(folder, config), logger);
            var running = Agent.RunAsync(
                config,
                watch,
                credentials,
                logger,
                () => systemd.Notify(new ServiceState("WATCHDOG=1")),
                stopping
            );

            // Ready means that the chips are being kept. It does not wait for a silo, which may be away.
            await watch.FirstPassAsync();
            systemd.Notify(ServiceState.Ready);
            await running;
            systemd.Notify(ServiceState.Stopping);
        });
        return true;
    }
}
