using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;
using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>The history of status changes and operators' actions.</summary>
public sealed class EventsClient
{
    private readonly Transport _transport;

    internal EventsClient(Transport transport) => _transport = transport;

    /// <summary>Lists events, newest first unless told otherwise.</summary>
    public PagedList<FleetEvent> ListAsync(EventFilter? filter = null, EventOrder? order = null) =>
        _transport.List<FleetEvent>(Narrow(Call.Get($"events"), filter).Where("order", order));

    /// <summary>Follows events as they happen, in order and each once, across restarts of the silo.</summary>
    /// <param name="after">The id of the last event already seen. Null starts from now.</param>
    /// <param name="onGap">Told how many events retention removed before they could be read.</param>
    public async IAsyncEnumerable<FleetEvent> WatchAsync(
        EventFilter? filter = null,
        string? after = null,
        Action<long>? onGap = null,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        // "Now" is pinned to an id, or whatever happens between two streams would be missed.
        after ??= await NewestIdAsync(cancellationToken).ConfigureAwait(false);
        while (true)
        {
            var call = Narrow(Call.Get($"events/stream"), filter).Where("after", after).Patiently();
            await foreach (
                var item in ServerEvents.ReadAsync(_transport, call, cancellationToken).ConfigureAwait(false)
            )
            {
                if (item.EventType == "gap")
                {
                    onGap?.Invoke(_transport.Read<Gap>(item.Data).Missed);
                }
                else if (item.EventType == SseParser.EventTypeDefault)
                {
                    var happened = _transport.Read<FleetEvent>(item.Data);
                    after = happened.Id;
                    yield return happened;
                }
            }

            await Task.Delay(RetryRules.WatchDelay, _transport.Time, cancellationToken).ConfigureAwait(false);
        }
    }

    private static Call Narrow(Call call, EventFilter? filter) =>
        call.Where("selector", filter?.Selector)
            .Where("chip", filter?.Chip)
            .Where("agent", filter?.Agent)
            .Where("rollout", filter?.Rollout)
            .Where("kind", filter?.Kind)
            .Where("since", filter?.Since)
            .Where("until", filter?.Until);

    private async Task<string> NewestIdAsync(CancellationToken cancellation)
    {
        var page = await ListAsync().GetPageAsync(limit: 1, after: null, cancellation).ConfigureAwait(false);
        return page.Items is [var newest, ..] ? newest.Id : "0";
    }

    private sealed record Gap(long Missed) : Reply;
}
