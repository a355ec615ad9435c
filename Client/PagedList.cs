using System.Text.Json;
using System.Text.Json.Nodes;
using Fleet.Client.Http;

namespace Fleet.Client;

/// <summary>A list that is fetched a page at a time as it is read. Nothing is sent until then.</summary>
public sealed class PagedList<T> : IAsyncEnumerable<T>
    where T : Reply
{
    private const int PageSize = 1000;

    private readonly Transport _transport;
    private readonly Call _call;

    internal PagedList(Transport transport, Call call)
    {
        _transport = transport;
        _call = call;
    }

    /// <inheritdoc/>
    public async IAsyncEnumerator<T> GetAsyncEnumerator(CancellationToken cancellationToken = default)
    {
        string? after = null;
        do
        {
            var page = await FetchAsync(PageSize, after, cancellationToken).ConfigureAwait(false);
            foreach (var item in page.Items)
            {
                cancellationToken.ThrowIfCancellationRequested();
                yield return item;
            }

            after = page.Next;
        } while (after is not null);
    }

    /// <summary>Reads a stretch of the list with its total, in as many requests as that takes.</summary>
    /// <param name="limit">The most items.</param>
    /// <param name="after">The <see cref="Page{T}.Next"/> of the stretch before.</param>
    public async Task<Page<T>> GetPageAsync(
        int limit,
        string? after = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(limit, 1);
        var items = new List<T>();
        Page<T> last;
        do
        {
            last = await FetchAsync(Math.Min(PageSize, limit - items.Count), after, cancellationToken)
                .ConfigureAwait(false);
            items.AddRange(last.Items);
            after = last.Next;
        } while (after is not null && items.Count < limit);

        return items.Count == last.Items.Count ? last : Join(items, last);
    }

    /// <summary>The page that the silo would have sent, had it sent all the items at once.</summary>
    private static Page<T> Join(List<T> items, Page<T> last)
    {
        var json = JsonObject.Create(last.Json)!;
        json[ReplyReader.ItemsField] = new JsonArray([.. items.Select(item => JsonObject.Create(item.Json))]);
        var whole = last with { Items = items };
        whole.Keep(JsonSerializer.SerializeToElement(json));
        return whole;
    }

    private async Task<Page<T>> FetchAsync(int limit, string? after, CancellationToken cancellation)
    {
        var call = _call.Where("limit", limit).Where("after", after);
        var page = await _transport.SendAsync<Page<T>>(call, cancellation).ConfigureAwait(false);
        ReplyReader.KeepItems(page, page.Items);
        return page;
    }
}
