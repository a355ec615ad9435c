using System.Text;
using CsCheck;
using Fleet.Input;
using Fleet.Tests.Support;

namespace Fleet.Tests.Files;

public sealed class LabelSheetTests(SharedSilo shared) : IClassFixture<SharedSilo>
{
    private const string Clean = "id,site,asset\nrack.a,Tromsø,007\nrack.b,Köln,1E5\n";

    public static TheoryData<string, byte[]> Savings =>
        new()
        {
            { "clean", Encoding.UTF8.GetBytes(Clean) },
            { "byte-order mark and CRLF", Encoding.UTF8.GetBytes($"\uFEFF{Clean.ReplaceLineEndings("\r\n")}") },
            { "UTF-16 with tabs", Encoding.Unicode.GetBytes($"\uFEFF{Clean.Replace(',', '\t')}") },
            { "Windows-1252 with semicolons", Encoding.Latin1.GetBytes(Clean.Replace(',', ';')) },
            { "sep line", Encoding.UTF8.GetBytes($"sep=;\n{Clean.Replace(',', ';')}") },
            {
                "title and blank lines",
                Encoding.UTF8.GetBytes($"Assets, spring 2026,,\n\n{Clean.ReplaceLineEndings("\n\n")},,\n")
            },
            {
                "case and spaces",
                Encoding.UTF8.GetBytes(" ID , Site ,ASSET\n RACK.A ,Tromsø,007\n\"rack.b\",\"Köln\",\"1E5\"")
            },
        };

    [Theory]
    [MemberData(nameof(Savings))]
    public void A_sheet_reads_the_same_however_it_was_saved(string how, byte[] file) =>
        Assert.Equal(
            $"{how}: rack.a [site, Tromsø] [asset, 007]; rack.b [site, Köln] [asset, 1E5]",
            $"{how}: {string.Join("; ", Read(file).Select(row => $"{row.Chip} {string.Join(' ', row.Labels)}"))}"
        );

    [Theory]
    [InlineData("CCEEF1EAE2E0", "line 2 is neither UTF-8 nor Western")]
    [InlineData("90A141", "line 2 is neither UTF-8 nor Western")]
    [InlineData("54C3A472C3AE20FF", "line 2 is UTF-8 but line 2 has bytes that are not")]
    public void Another_code_page_or_damaged_UTF8_is_refused_and_not_misread(string value, string cause) =>
        Assert.StartsWith(
            cause,
            Assert
                .Throws<InvalidInputException>(() => Read([.. "id,site\na,"u8, .. Convert.FromHexString(value)]))
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void Any_value_comes_back_from_an_export_and_none_starts_a_formula()
    {
        foreach (var value in Gen.String[Gen.Char["=+-@'\",; \t\n0xé"], 0, 6].Cases(2000))
        {
            var file = LabelSheet.Write(["note"], [("a", new Dictionary<string, string> { ["note"] = value })]);
            Assert.Equal(value, Assert.Single(Read(file)).Labels["note"]);
            Assert.DoesNotMatch("^.?id,note\r\na,\"?[-=+@\t]", Encoding.UTF8.GetString(file));
        }
    }

    [Fact]
    public async Task An_import_is_all_or_nothing_and_importing_an_export_changes_nothing()
    {
        var silo = shared.Silo;
        await silo.SimulateAsync("csv", 2);
        const string Good = "id,asset,note\ncsv-0000001,0x2A,=SUM(A1)\ncsv-0000002,007,\n";
        var detail = await silo.RefusalAsync(
            400,
            "POST",
            "labels/import",
            $"{Good}csv-0000009,1,\ncsv-0000001,1,{new string('x', 257)}\n"
        );
        Assert.Contains("row 4, column id", detail, StringComparison.Ordinal);
        Assert.Contains("row 5, column note", detail, StringComparison.Ordinal);
        var file = silo.Folder.Write("assets.csv", Good);
        Assert.Contains(
            "0x2A",
            await silo.CliOutputAsync("labels", "import", file, "--dry-run"),
            StringComparison.Ordinal
        );
        Assert.Equal(0, await silo.CountAsync("asset"));

        await silo.CliOutputAsync("labels", "import", file);
        Assert.Equal(
            """{"asset":"0x2A","note":"=SUM(A1)","set":"csv"}""",
            (await silo.GetAsync("chips/csv-0000001")).Text("labels")
        );
        await silo.CliOutputAsync("labels", "export", file);
        Assert.Contains("csv-0000001,0x2A,'=SUM(A1),csv", await File.ReadAllTextAsync(file), StringComparison.Ordinal);
        Assert.Equal(0, (await silo.PostAsync("labels/import", await File.ReadAllBytesAsync(file))).Number("changed"));
    }

    private static List<SheetRow> Read(byte[] file)
    {
        var faults = new SheetFaults();
        var rows = LabelSheet.Read(file, [], faults);
        faults.ThrowIfAny();
        return rows;
    }
}
