using Fleet.Tests.Support;

namespace Fleet.Tests.Programs;

[Trait("Category", "Installed")]
public sealed class HelpTests
{
    [Theory]
    [InlineData("fleet", "rollouts pa", "pause")]
    [InlineData("fleet-silo", "--post", "--postgres")]
    [InlineData("fleet-agent", "che", "check")]
    public async Task A_program_gives_its_version_examples_and_completions(
        string program,
        string typed,
        string completed
    )
    {
        Assert.Matches(
            @"^\d+\.\d+\.\d+",
            (await ChildProcess.RunAsync(ChildProcess.Fleet(program, "--version"))).Output
        );
        Assert.Contains(
            $"Examples:\n  {program} ",
            (await ChildProcess.RunAsync(ChildProcess.Fleet(program, "--help"))).Output,
            StringComparison.Ordinal
        );
        var script = $$"""
            command=("$@"); {{program}}() { "${command[@]}" "$@"; }
            source <({{program}} completion bash)
            COMP_LINE='{{program}} {{typed}}'; COMP_POINT=${#COMP_LINE}
            _{{program.Replace('-', '_')}} {{program}} {{typed.Split(' ')[^1]}}; echo "${COMPREPLY[@]}"
            """;
        Assert.Equal(
            $"{completed}\n",
            (
                await ChildProcess.RunAsync([
                    Requirement.Program("bash"),
                    "-c",
                    script,
                    "bash",
                    .. ChildProcess.Fleet(program),
                ])
            ).Output
        );
    }
}
