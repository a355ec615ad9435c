using System.Diagnostics;
using Fleet.Abstractions;
using Fleet.Abstractions.Agents;
using Fleet.Abstractions.Chips;
using Fleet.Chips;
using Fleet.Input;
using Fleet.Protocol;
using Fleet.Protocol.V1;
using Grpc.Core;

namespace Fleet.Silo.Gateway;

/// <summary>
/// Checks all that one stream says before any grain hears it. A controller in a cupboard is not trusted.
/// </summary>
internal sealed class AgentMessageReader
{
    private readonly Dictionary<string, Part> _parts = [];
    private readonly Stopwatch _second = Stopwatch.StartNew();
    private int _messagesThisSecond;

    /// <param name="name">The agent that the token belongs to.</param>
    public AgentMessageReader(string name, Hello? hello, string address)
    {
        if (hello is null || hello.Chips.Count > LinkRules.MostChips)
        {
            throw new InvalidInputException($"a stream starts with a hello of at most {LinkRules.MostChips} chips.");
        }

        if (!name.Equals(hello.Name, StringComparison.OrdinalIgnoreCase))
        {
            throw new ForbiddenException(
                $"the token belongs to agent '{name}', but the file names {Choices.Quote(hello.Name)}."
            );
        }

        Hello = new AgentHello(Choices.OneLine(hello.Version, longest: 40), address, [.. hello.Chips.Select(Read)]);
    }

    public AgentHello Hello { get; }

    /// <summary>A kind of message that this version does not know counts as a heartbeat.</summary>
    public (List<ChipReport> Reports, long Dropped) Read(AgentMessage message)
    {
        if (_second.Elapsed.TotalSeconds >= 1)
        {
            _second.Restart();
            _messagesThisSecond = 0;
        }

        var reports = message.Reports ?? new Reports();
        if (
            ++_messagesThisSecond > LinkRules.MostMessagesPerSecond
            || reports.Reports_.Count > LinkRules.MostReportsPerMessage
        )
        {
            throw new RpcException(
                new Status(
                    StatusCode.ResourceExhausted,
                    $"an agent sends at most {LinkRules.MostMessagesPerSecond} messages a second, "
                        + $"of {LinkRules.MostReportsPerMessage} reports each"
                )
            );
        }

        return ([.. reports.Reports_.Select(Read)], (long)Math.Min(reports.Dropped, long.MaxValue));
    }

    private AnnouncedChip Read(Chip chip)
    {
        var name = LinkRules.ChipName(chip.Name);
        var part = Parts.Find(chip.Part);
        if (!_parts.TryAdd(name, part))
        {
            throw new InvalidInputException($"the chip {name} is announced twice.");
        }

        LabelRules.CheckCount(chip.Labels.Count, name);
        var labels = chip
            .Labels.OrderBy(label => label.Key, StringComparer.Ordinal)
            .DistinctBy(label => LabelRules.Key(label.Key))
            .ToDictionary(label => LabelRules.Key(label.Key), label => LabelRules.Value(label.Value));
        return new AnnouncedChip(
            name,
            part.Name,
            chip.Unwired & part.Map.Writable,
            labels,
            chip.Held.Read(part),
            chip.Latest?.Read(part)
        );
    }

    private ChipReport Read(Report report)
    {
        if (!_parts.TryGetValue(report.Chip, out var part) || report.Observation is not { } seen)
        {
            throw new ForbiddenException(
                $"{Choices.Quote(report.Chip)} is not one of the chips that this agent announced, "
                    + "or the report is empty."
            );
        }

        var milliseconds = Math.Clamp(report.AtUnixMs, 0, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds());
        return new ChipReport(report.Chip, DateTimeOffset.FromUnixTimeMilliseconds(milliseconds), seen.Read(part));
    }
}
