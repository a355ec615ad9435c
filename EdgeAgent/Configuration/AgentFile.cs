using Fleet.Input;
using Fleet.Protocol;

namespace Fleet.EdgeAgent.Configuration;

/// <summary>Reads the agent's file.</summary>
internal static class AgentFile
{
    /// <exception cref="InvalidInputException">With a line for each chip that has a fault, each starting with the file's name.</exception>
    public static AgentConfig Load(string path, bool insecure)
    {
        try
        {
            using var file = File.Exists(path)
                ? File.OpenRead(path)
                : throw new InvalidInputException("there is no such file.");
            var bytes = new byte[Document.MostBytes + 1];
            var config = Read(
                bytes.AsSpan(0, file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)),
                insecure
            );
            return config.CaFile is null
                ? config
                : config with
                {
                    CaFile = Path.GetFullPath(config.CaFile, Path.GetDirectoryName(Path.GetFullPath(path))!),
                };
        }
        catch (Exception error) when (error is InvalidInputException or IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(
                string.Join('\n', error.Message.Split('\n').Select(line => $"{path}: {line}"))
            );
        }
    }

    public static AgentConfig Read(ReadOnlySpan<byte> bytes, bool insecure)
    {
        var fields = Document
            .ReadFile(bytes)
            .Fields("name", "server", "caFile", "labels", "pollInterval", "simulate", "gpio", "mspb", "chips");
        var servers = fields.Required("server");
        var chips = fields.Required("chips");
        if (chips.Items.Count > LinkRules.MostChips)
        {
            throw chips.Error($"an agent has at most {LinkRules.MostChips} chips.");
        }

        return new AgentConfig(
            fields.Required("name").Parse(text => Names.Parse("agent name", text)),
            [
                .. (servers is { IsList: true, Items.Count: > 0 } ? servers.Items : [servers]).Select(server =>
                    server.Parse(text => ParseServer(text, insecure))
                ),
            ],
            new ChipListReader(fields).Read(chips)
        )
        {
            PollInterval = fields["pollInterval"]?.Duration(TimeSpan.FromMilliseconds(10), TimeSpan.FromMinutes(1))
                ?? AgentConfig.DefaultPollInterval,
            Simulate = fields["simulate"]?.Switch ?? false,
            CaFile = fields["caFile"]
                ?.Parse(text =>
                    text.Length > 0 && !text.Contains('\0', StringComparison.Ordinal)
                        ? text
                        : throw new InvalidInputException("name a file.")
                ),
        };
    }

    public static Uri ParseServer(string text, bool insecure) =>
        !Uri.TryCreate(text.Trim(), UriKind.Absolute, out var server)
        || server is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" }
            ? throw new InvalidInputException(
                $"{Choices.Quote(text)} is not an address like https://fleet.example.com:5081."
            )
        : server.Scheme == "http" && !server.IsLoopback && !insecure
            ? throw new InvalidInputException(
                $"{server} would carry the token over the network without TLS. Use https, or start the agent with --insecure."
            )
        : server;
}
