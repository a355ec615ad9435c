using Fleet.Abstractions;
using Fleet.Abstractions.Monitoring;
using Fleet.Grains.Jobs;
using Fleet.Storage.Monitoring;

namespace Fleet.Grains.Monitoring;

/// <summary>Delivers the outbox to each webhook in order, at least once.</summary>
internal sealed class WebhooksJob(WebhookStore store, WebhookSender sender, FleetClock clock) : IJob
{
    public const int MostPerRequest = 500;

    /// <summary>
    /// What happens within this time of a delivery goes out together, so a storm is a few large requests.
    /// </summary>
    private static readonly TimeSpan Spacing = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestBackOff = TimeSpan.FromMinutes(5);

    private readonly Dictionary<string, Task> _deliveries = [];

    public string Name => "webhooks";

    public TimeSpan Period => TimeSpan.FromMilliseconds(250);

    public async Task<bool> RunAsync()
    {
        // Deliveries are not awaited, so that a slow receiver holds up only itself. They are collected before the store
        // is read, so that its cursors are fresh.
        foreach (var (name, finished) in _deliveries.Where(delivery => delivery.Value.IsCompleted).ToList())
        {
            _deliveries.Remove(name);
            await finished;
        }

        foreach (var (webhook, waiting) in await store.AllAsync())
        {
            if (waiting > 0 && webhook.NextAt <= clock.Now && !_deliveries.ContainsKey(webhook.Name))
            {
                _deliveries[webhook.Name] = Task.Run(() => DeliverAsync(webhook));
            }
        }

        return false;
    }

    private async Task DeliverAsync(Webhook webhook)
    {
        if (await store.NextAsync(webhook, MostPerRequest) is not [.., var last] batch)
        {
            return;
        }

        if (await sender.SendAsync(webhook, batch, clock.Now) is { } error)
        {
            var backOff = TimeSpan.FromSeconds(Math.Min(LongestBackOff.TotalSeconds, Math.Pow(2, webhook.Failures)));
            await store.SaveProgressAsync(
                webhook with
                {
                    Failures = webhook.Failures + 1,
                    Error = error,
                    NextAt = clock.Now + backOff,
                }
            );
            return;
        }

        var rest = batch.Count == MostPerRequest ? TimeSpan.Zero : Spacing;
        await store.SaveProgressAsync(
            webhook with
            {
                Delivered = last.Id,
                Failures = 0,
                Error = null,
                NextAt = clock.Now + rest,
            }
        );
    }
}
