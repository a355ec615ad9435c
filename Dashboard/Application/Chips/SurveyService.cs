using System.Collections.Concurrent;
using System.Diagnostics;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Selectors;
using Fleet.Chips;
using Fleet.Input;
using Fleet.Storage.Chips;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>
/// What the pages need to find their way around a fleet: groups for the heat map, and completions for selectors.
/// </summary>
public sealed class SurveyService(LabelQueries labels)
{
    private const int MostKeys = 100;
    private const int MostSuggestions = 8;
    private const int MostShared = 256;

    /// <summary>
    /// A grouping is reused for this many times as long as it took, so however many tabs are open it takes a small
    /// share of one core.
    /// </summary>
    private const int ReuseFactor = 25;

    private readonly ConcurrentDictionary<(string Key, string Selector), Lazy<Task<Grouping>>> _shared = new();

    public async Task<List<string>> GroupingKeysAsync(Caller caller) =>
        [.. await labels.KeysAsync(caller.Scope, MostKeys), "part", "preset", "agent"];

    /// <summary>The most troubled groups first.</summary>
    public async Task<List<LabelGroup>> GroupAsync(Caller caller, string key, string? selector)
    {
        var chosen = Selector.FromQuery(selector).And(caller.Scope);
        var name = (key is "part" or "preset" or "agent" ? key : LabelRules.Key(key), chosen.Text);
        if (_shared.TryGetValue(name, out var old) && IsSpent(old.Value))
        {
            _shared.TryRemove(new(name, old));
        }

        if (_shared.Count >= MostShared)
        {
            _shared.Clear();
        }

        var shared = _shared.GetOrAdd(name, _ => new(() => CountAsync(key, chosen)));
        var grouping = await shared.Value;
        return grouping.Groups;
    }

    /// <summary>
    /// Whole selectors that finish the key or the value being typed at the end of <paramref name="text"/>.
    /// </summary>
    public async Task<List<string>> SuggestAsync(Caller caller, string text)
    {
        var start = text.LastIndexOf(',') + 1;
        if (
            text.AsSpan(start).ContainsAny('(', ')', '"')
            || text.Count('(') != text.Count(')')
            || text.Contains('\0', StringComparison.Ordinal)
        )
        {
            return [];
        }

        var equals = text.LastIndexOf('=');
        var isTypingKey = equals < start;
        var wordStart = isTypingKey ? start : equals + 1;
        var typed = text[wordStart..].Trim();
        var words = isTypingKey
            ? await KeysAsync(caller)
            : await ValuesAsync(caller, text[start..equals].Trim(' ', '!', '='), typed);
        var endings = words
            .Where(word => word.StartsWith(typed, StringComparison.OrdinalIgnoreCase))
            .Select(word => isTypingKey ? $"{word}=" : Selector.Quote(word))
            .Where(ending => ending != typed);
        return [.. endings.Take(MostSuggestions).Select(ending => text[..wordStart] + ending)];
    }

    private static bool IsSpent(Task<Grouping> grouping) =>
        grouping.IsCompletedSuccessfully ? grouping.Result.IsStale : grouping.IsCompleted;

    private async Task<Grouping> CountAsync(string key, Selector selector)
    {
        var clock = Stopwatch.StartNew();
        var groups = await labels.GroupAsync(key, selector);
        var ordered = groups
            .OrderByDescending(group => (double)group.Troubled / group.Chips)
            .ThenBy(group => group.Value, StringComparer.Ordinal)
            .ToList();
        return new Grouping(ordered, clock.Elapsed);
    }

    private async Task<IEnumerable<string>> KeysAsync(Caller caller) =>
        [.. await labels.KeysAsync(caller.Scope, MostKeys), .. LabelRules.BuiltInKeys];

    private async Task<IEnumerable<string>> ValuesAsync(Caller caller, string key, string typed) =>
        key switch
        {
            "part" => Parts.All.Select(part => part.Name),
            "simulated" => ["true", "false"],
            "connection" => Words.All<Connection>(),
            "sync" => Words.All<SyncState>(),
            "load" => Words.All<LoadState>(),
            "lock" => Words.All<LockState>(),
            "preset" or "agent" => (await GroupAsync(caller, key, null)).Select(group => group.Value).OfType<string>(),
            _ => await labels.ValuesAsync(key, typed, caller.Scope, MostSuggestions + 1),
        };

    private sealed record Grouping(List<LabelGroup> Groups, TimeSpan Cost)
    {
        private readonly Stopwatch _age = Stopwatch.StartNew();

        public bool IsStale => _age.Elapsed >= Cost * ReuseFactor;
    }
}
