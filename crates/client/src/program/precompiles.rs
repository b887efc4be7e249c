//! The parts of Arbitrum's precompiles and cache manager that upkeep needs.

use alloy::{
    primitives::{Address, address},
    sol,
};

pub(super) const ARB_WASM: Address = address!("0x0000000000000000000000000000000000000071");
pub(super) const ARB_WASM_CACHE: Address = address!("0x0000000000000000000000000000000000000072");

sol! {
    interface ArbWasm {
        function activateProgram(address program) external payable returns (uint16 version, uint256 dataFee);
        function codehashKeepalive(bytes32 codehash) external payable;
        function codehashVersion(bytes32 codehash) external view returns (uint16);
        function programTimeLeft(address program) external view returns (uint64);
        function stylusVersion() external view returns (uint16);
        function activationGas() external view returns (uint64);

        error ProgramNotWasm();
        error ProgramNotActivated();
        error ProgramUpToDate();
        error ProgramNeedsUpgrade(uint16 version, uint16 stylusVersion);
        error ProgramExpired(uint64 ageInSeconds);
        error ProgramKeepaliveTooSoon(uint64 ageInSeconds);
        error ProgramInsufficientValue(uint256 have, uint256 want);
    }

    interface ArbWasmCache {
        function cacheProgram(address program) external;
        function codehashIsCached(bytes32 codehash) external view returns (bool);
        function allCacheManagers() external view returns (address[] memory);
    }

    interface CacheManager {
        function getMinBid(address program) external view returns (uint192);
        function placeBid(address program) external payable;

        error AlreadyCached(bytes32 codehash);
        error AsmTooLarge(uint256 size, uint256 queueSize, uint256 cacheSize);
        error BidTooSmall(uint192 bid, uint192 min);
        error BidsArePaused();
    }
}
