using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace Fleet.Programs;

/// <summary>
/// What the three programs share on the command line: examples under --help, and exit code 2 for bad usage.
/// </summary>
public static class CommandLineRunner
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;

    private static readonly ConditionalWeakTable<Command, string[]> Examples = [];

    public static T WithExamples<T>(this T command, params string[] examples)
        where T : Command
    {
        Examples.Add(command, examples);
        return command;
    }

    /// <param name="handleSignals">False where a host of the program's own answers Ctrl-C and SIGTERM.</param>
    public static async Task<int> RunAsync(this RootCommand root, string[] arguments, bool handleSignals)
    {
        root.Subcommands.Add(ShellCompletion.Create(root.Name));
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!);

        // A label's value may start with @, which must not name a file to read.
        var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var invocation = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = handleSignals ? TimeSpan.FromSeconds(2) : null,
        };
        if (parsed.Action is not ParseErrorAction usage)
        {
            return await parsed.InvokeAsync(invocation);
        }

        usage.ShowHelp = parsed.UnmatchedTokens.Count == 0;
        invocation.Output = Console.Error;
        await parsed.InvokeAsync(invocation);
        return BadInput;
    }

    private static IEnumerable<string> ExamplesOf(Command command) =>
        Examples.TryGetValue(command, out var own)
            ? own
            : command.Subcommands.SelectMany(child => ExamplesOf(child).Take(1));

    private sealed class HelpWithExamples(HelpAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var result = help.Invoke(parseResult);
            parseResult.InvocationConfiguration.Output.WriteLine(
                string.Join(
                    Environment.NewLine,
                    ExamplesOf(parseResult.CommandResult.Command).Select(example => $"  {example}").Prepend("Examples:")
                )
            );
            return result;
        }
    }
}
