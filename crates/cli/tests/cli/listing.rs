//! How keys, permissions and origins are shown.

use session_key_client::{Permission, fwss};

use crate::{
    support::*,
    user::{User, utf16},
};

#[tokio::test(flavor = "multi_thread")]
async fn live_keys_come_first_and_a_count_last() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    net.login(key(1), &[fwss::ADD_PIECES]).await;
    for number in 1..=3 {
        user.ok(&format!("login {} -p CreateDataSet", key(number)));
    }
    net.wait(DAY).await;
    let text = user.ok("list");
    let live = format!("{}  valid    never\n  AddPieces\n", key(1));
    assert!(text.starts_with(&format!("{live}{}  expired  ", key(1))), "{text}");
    assert!(text.ends_with("has 3 keys: 1 live, 2 expired"), "{text}");
    assert_eq!(user.json("list")["keys"][0]["key"], key(1).to_string());

    let count = format!("{} has 3 keys: 1 live, 2 expired (not shown)", net.identity);
    assert_eq!(user.ok("list --valid"), live + &count);
    assert_eq!(user.json("list --valid")["keys"].as_array().unwrap().len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn rows_fit_100_columns() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let hashes: Vec<String> = permissions(0..3).iter().map(Permission::to_string).collect();
    let grant = format!("{} -p fwss,{}", key(1), hashes.join(","));
    let login = format!("login {grant} --expires 400d --origin {}", "x".repeat(5000));
    for command in [login, format!("check {grant}"), "list".into(), "history".into()] {
        let text = user.ok(&command);
        assert!(text.contains(&hashes[2]) && text.lines().all(|row| row.len() <= 100), "{text}");
    }
    assert!(user.ok("history").contains("bytes)"));
    assert_eq!(user.json("history")["events"][0]["origin"], "x".repeat(5000));
}

#[tokio::test(flavor = "multi_thread")]
async fn persian_and_emoji_stay_readable() {
    let net = Net::devnet().await;
    let origin = "می\u{200c}خواهم👩\u{200d}💻❤\u{fe0f}";
    let text = User::of(&net).ok(&format!("login {} -p fwss --origin {origin}", key(1)));
    assert!(text.contains(origin), "{text}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_permission_is_shown_as_typed_or_by_the_users_own_name() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    let call = format!("{}:transfer(address,uint256)", key(2));
    for command in ["login", "check"] {
        assert!(user.ok(&format!("{command} {signer} -p {call}")).contains(&call));
    }
    assert!(!user.ok("list").contains("transfer"));

    user.write("names", utf16(&format!("PayRent = {call}\nchores = pay-rent, AddPieces\n")));
    let user = user.with("SESSION_KEY_NAMES", "names");
    user.ok(&format!("login {signer} -p CHORES"));
    for command in ["list", "history", "permission", &format!("check {signer} -p pay_rent")] {
        assert!(user.ok(command).contains("PayRent"), "{command}");
    }
    assert_eq!(user.json("list")["keys"][0]["permissions"][0]["name"], "PayRent");
    user.write("names", "PayRent");
    user.fails("list", "names: line 1");
    user.ok("status");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_wallet_given_as_the_key_gets_a_hint() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let (user, wallet) = (User::of(&net), net.identity);
    for command in
        [format!("check {wallet} -p fwss"), format!("revoke {wallet}"), format!("list {wallet}")]
    {
        assert!(user.run(&command).err.contains("is the wallet itself"), "{command}");
    }
    let advice = format!("list --identity {wallet}");
    assert!(user.run(&format!("list {wallet} --identity {}", key(2))).err.contains(&advice));
    user.with("PRIVATE_KEY", "").fails(&format!("list {wallet}"), &advice);
}

#[test]
fn a_long_chain_of_names_is_listed() {
    let user = User::offline();
    let chain = (2..30_000).map(|last| format!("N{last} = N{}, N{}\n", last - 1, last - 2));
    user.write(
        "names",
        format!("N0 = AddPieces\nN1 = CreateDataSet\n{}", String::from_iter(chain)),
    );
    let listed = user.json("permission --names names");
    let last =
        listed["permissions"].as_array().unwrap().iter().filter(|one| one["name"] == "N29999");
    let hashes = Vec::from_iter(last.map(|one| one["hash"].as_str().unwrap()));
    assert_eq!(hashes, [fwss::CREATE_DATA_SET, fwss::ADD_PIECES].map(|one| one.0.to_string()));
}
