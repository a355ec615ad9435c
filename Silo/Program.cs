using Fleet.Programs;

namespace Fleet.Silo;

internal static class Program
{
    private static Task<int> Main(string[] arguments) => SiloCommand.Create().RunAsync(arguments, handleSignals: false);
}
