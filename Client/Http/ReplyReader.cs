using System.Text.Json;

namespace Fleet.Client.Http;

/// <summary>Turns the silo's JSON into replies and problems.</summary>
internal static class ReplyReader
{
    public const string ItemsField = "items";

    /// <exception cref="JsonException">The text is not such a reply.</exception>
    public static T Read<T>(ReadOnlySpan<byte> utf8)
        where T : Reply
    {
        var json = JsonElement.Parse(utf8);
        var reply = json.Deserialize<T>(JsonSerializerOptions.Web) ?? throw new JsonException("The reply is null.");
        reply.Keep(json);
        return reply;
    }

    /// <summary>Gives each item of a list its own part of the list's JSON.</summary>
    public static void KeepItems(Reply list, IEnumerable<Reply> items)
    {
        if (!list.Json.TryGetProperty(ItemsField, out var sent))
        {
            return;
        }

        foreach (var (item, json) in items.Zip(sent.EnumerateArray()))
        {
            item.Keep(json);
        }
    }

    /// <summary>Null where the body is no problem of Fleet's, as from a proxy.</summary>
    public static string? ReadDetail(ReadOnlySpan<byte> utf8)
    {
        try
        {
            return JsonSerializer.Deserialize<Problem>(utf8, JsonSerializerOptions.Web)?.Detail;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private sealed record Problem(string? Detail);
}
