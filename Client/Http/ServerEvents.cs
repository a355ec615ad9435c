using System.Net.ServerSentEvents;
using System.Runtime.CompilerServices;

namespace Fleet.Client.Http;

internal static class ServerEvents
{
    /// <summary>Three of the silo's keep-alives.</summary>
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(45);

    /// <summary>One stream, until it ends or breaks.</summary>
    public static async IAsyncEnumerable<SseItem<byte[]>> ReadAsync(
        Transport transport,
        Call call,
        [EnumeratorCancellation] CancellationToken cancellation
    )
    {
        using var response = await transport.StreamAsync(call, cancellation).ConfigureAwait(false);
        if (response.Content.Headers.ContentType?.MediaType != "text/event-stream")
        {
            throw transport.NotASilo();
        }

        var body = await response.Content.ReadAsStreamAsync(cancellation).ConfigureAwait(false);
        using var stream = new WatchfulStream(body, LongestSilence, transport.Time);
        var parser = SseParser.Create(stream, (_, data) => data.ToArray());
        await foreach (var item in parser.EnumerateAsync(cancellation).ConfigureAwait(false))
        {
            yield return item;
        }
    }
}
