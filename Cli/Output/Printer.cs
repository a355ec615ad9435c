using System.Text.Encodings.Web;
using System.Text.Json;

namespace Fleet.Cli.Output;

internal enum OutputFormat
{
    Table,
    Json,
    Yaml,
    Csv,
}

/// <summary>Prints results for programs to read. It passes on whatever fields the silo sent.</summary>
internal sealed class Printer(OutputFormat format)
{
    private static readonly JsonSerializerOptions Indented = new()
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private IReadOnlyList<string>? _streamColumns;

    /// <param name="rows">The parts of the result that are rows of a sheet.</param>
    /// <param name="columnsWhenEmpty">The header of a sheet with no rows.</param>
    public void Print(JsonElement result, IEnumerable<JsonElement> rows, IEnumerable<string> columnsWhenEmpty) =>
        Console.Write(
            format switch
            {
                OutputFormat.Yaml => YamlText.Of(result),
                OutputFormat.Csv => CsvText.Of(rows, columnsWhenEmpty),
                _ => JsonSerializer.Serialize(result, Indented) + Environment.NewLine,
            }
        );

    /// <summary>Prints one of the results of a watch.</summary>
    /// <param name="oneLine">True gives JSON Lines.</param>
    public void PrintNext(JsonElement result, bool oneLine)
    {
        switch (format)
        {
            case OutputFormat.Yaml:
                Console.Write($"---{Environment.NewLine}{YamlText.Of(result)}");
                break;
            case OutputFormat.Csv:
                PrintRow(result);
                break;
            default:
                Console.WriteLine(oneLine ? result.GetRawText() : JsonSerializer.Serialize(result, Indented));
                break;
        }
    }

    private void PrintRow(JsonElement result)
    {
        if (_streamColumns is null)
        {
            _streamColumns = [.. result.EnumerateObject().Select(field => field.Name)];
            Console.Write(CsvText.Header(_streamColumns));
        }

        Console.Write(CsvText.Row(result, _streamColumns));
    }
}
