using System.Text;
using Fleet.Tests.Support;

namespace Fleet.Tests.Files;

/// <summary>The largest input of each kind, given to a silo whose heap cannot pass 1 GiB.</summary>
public sealed class LimitTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Each_input_at_its_limit_gets_its_own_answer_within_a_heap_of_one_GiB()
    {
        using var silo = new SiloProcess(_folder["data"], "--simulate", "30000");
        await silo.StartAsync(("DOTNET_GCHeapHardLimit", "0x40000000"));

        var opening = string.Concat(Enumerable.Repeat($"{{\"{new string('k', 80)}\":", 31));
        var zeros = string.Join(',', Enumerable.Repeat('0', 500_000));
        Assert.Contains(
            "unknown key",
            await silo.RefusalAsync(400, "POST", "rollouts/plan", $"{opening}[{zeros}]{new string('}', 31)}"),
            StringComparison.Ordinal
        );

        await AssertSheetRefusedAsync(
            silo,
            Sheet("id,site", [new string(',', 60 << 20)]),
            "row 2: a sheet has at most 1000 columns"
        );
        await AssertSheetRefusedAsync(
            silo,
            Sheet("id,site", [$"a,\"{new string('x', 60 << 20)}"]),
            "a quote that is not closed"
        );
        await AssertSheetRefusedAsync(
            silo,
            Sheet("id,site", Enumerable.Range(1, 2_000_001).Select(row => $"c{row},oslo")),
            "at most 2,000,000 rows"
        );

        var header = string.Join(',', Enumerable.Range(1, 999).Select(column => $"k{column}").Prepend("id"));
        var emptyRows = Enumerable.Range(1, 30_000).Select(row => $"sim-{row:D7}{new string(',', 999)}");
        var result = await silo.PostAsync("labels/import", Sheet(header, emptyRows));
        Assert.Equal((30_000, 0), (result.Number("chips"), result.Number("changed")));
    }

    [Fact]
    public async Task Apply_is_held_to_its_limits_by_how_it_leaves_the_fleet_and_a_dry_run_agrees()
    {
        await using var silo = await TestSilo.StartAsync();
        var large = await silo.CliAsync("apply", "-f", _folder.Write("large.yaml", new string('#', 8 << 20)));
        Assert.Contains("large.yaml: the file is over the limit of 1 MiB", large.Errors, StringComparison.Ordinal);

        var tooMany = await silo.CliAsync("apply", "-f", Assignments(first: 1, count: 501), "--dry-run");
        Assert.Contains("at most 500 assignments", tooMany.Errors, StringComparison.Ordinal);

        await silo.CliOutputAsync("apply", "-f", Assignments(first: 1, count: 500));
        var renamed = await silo.CliOutputAsync("apply", "-f", Assignments(first: 2, count: 500), "--prune");
        Assert.Contains("2 changes, 499 unchanged", renamed, StringComparison.Ordinal);

        await silo.RefusalAsync(409, "PUT", "assignments/extra", new { selector = "", preset = "480i-cvbs" });
        Assert.Equal(500, (await silo.GetAsync("assignments")).Number("total"));
    }

    private static byte[] Sheet(string header, IEnumerable<string> rows) =>
        Encoding.ASCII.GetBytes(string.Join('\n', rows.Prepend(header)));

    private static async Task AssertSheetRefusedAsync(Api silo, byte[] sheet, string cause) =>
        Assert.Contains(cause, await silo.RefusalAsync(400, "POST", "labels/import", sheet), StringComparison.Ordinal);

    private string Assignments(int first, int count)
    {
        var documents = Enumerable
            .Range(first, count)
            .Select(number => $"{{ name: a{number}, selector: room=r{number}, preset: 480i-cvbs }}");
        return _folder.Write("assignments.yaml", string.Join("\n---\n", documents));
    }
}
