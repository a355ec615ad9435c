using Fleet.Abstractions;
using Microsoft.AspNetCore.Components.Server.Circuits;

namespace Fleet.Dashboard.Web;

/// <summary>Counts the node's open tabs, each of which holds memory and keeps reading the store.</summary>
internal sealed class OpenTabs
{
    public const int Most = 256;

    private int _count;

    public int Count => _count;

    internal sealed class Counter(OpenTabs tabs) : CircuitHandler
    {
        public override Task OnCircuitOpenedAsync(Circuit circuit, CancellationToken cancellationToken)
        {
            if (Interlocked.Increment(ref tabs._count) <= Most)
            {
                return Task.CompletedTask;
            }

            throw new BusyException($"{Most} dashboard tabs are open on this node.");
        }

        public override Task OnCircuitClosedAsync(Circuit circuit, CancellationToken cancellationToken) =>
            Task.FromResult(Interlocked.Decrement(ref tabs._count));
    }
}
