using Fleet.Programs;

namespace Fleet.Cli;

/// <summary>Ends the command with one message and an exit code.</summary>
internal sealed class CliException(string message, int exitCode = CommandLineRunner.BadInput) : Exception(message)
{
    public int ExitCode { get; } = exitCode;
}
