using System.CommandLine;

namespace Fleet.Programs;

/// <summary>
/// Scripts that ask the program itself for completions, through System.CommandLine's <c>[suggest]</c> directive.
/// </summary>
internal static class ShellCompletion
{
    public static Command Create(string program)
    {
        var shell = new Argument<string>("SHELL") { Description = "The shell to complete in" }.AcceptOnlyFromAmong(
            "bash",
            "zsh",
            "fish"
        );
        var command = new Command("completion", "Print a script for shell completion") { shell };
        command.SetAction(parsed =>
            Console.WriteLine(Script(parsed.GetRequiredValue(shell), program, $"_{program.Replace('-', '_')}"))
        );
        return command.WithExamples($"source <({program} completion bash)");
    }

    private static string Script(string shell, string program, string function) =>
        shell switch
        {
            "bash" => $$"""
                {{function}}() {
                  local line="${COMP_LINE:0:COMP_POINT}" word
                  COMPREPLY=()
                  while IFS= read -r word; do
                    if [[ $word == "$2"* && $word != /[?h] ]]; then COMPREPLY+=("$word"); fi
                  done < <("$1" "[suggest:${#line}]" "{{program}}${line#"$1"}" 2>/dev/null)
                }
                complete -o default -F {{function}} {{program}}
                """,
            "zsh" => $$"""
                {{function}}() {
                  local line="{{program}} ${(j: :)words[2,CURRENT]}"
                  compadd -- ${(f)"$("${words[1]}" "[suggest:${#line}]" "$line" 2>/dev/null)"} || _files
                }
                compdef {{function}} {{program}}
                """,
            _ => $"""
                function {function}
                  set line (commandline -cp)
                  {program} "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null
                end
                complete -c {program} -a '({function})'
                """,
        };
}
