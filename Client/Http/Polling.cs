using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Fleet.Client.Http;

internal static class Polling
{
    private static readonly TimeSpan FirstWait = TimeSpan.FromMilliseconds(25);

    /// <summary>
    /// Yields an answer at once and then whenever it differs, looking often at first and less so later.
    /// </summary>
    public static async IAsyncEnumerable<T> ChangesAsync<T>(
        Transport transport,
        Call call,
        TimeSpan longestWait,
        [EnumeratorCancellation] CancellationToken cancellation
    )
        where T : Reply
    {
        var shown = await transport.SendAsync<T>(call, cancellation).ConfigureAwait(false);
        yield return shown;

        var wait = FirstWait;
        while (true)
        {
            await Task.Delay(wait, transport.Time, cancellation).ConfigureAwait(false);
            wait = wait * 2 < longestWait ? wait * 2 : longestWait;
            var latest = await transport.SendAsync<T>(call.Patiently(), cancellation).ConfigureAwait(false);
            if (!JsonElement.DeepEquals(latest.Json, shown.Json))
            {
                shown = latest;
                yield return latest;
            }
        }
    }
}
