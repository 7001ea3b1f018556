// SPDX-License-Identifier: UNLICENSED
pragma solidity ^0.8.24;

/// Makes several calls in one transaction, as a facilitator that batches does.
contract Batcher {
    function run(address target, bytes[] calldata calls) external {
        for (uint256 i = 0; i < calls.length; i++) {
            (bool ok,) = target.call(calls[i]);
            require(ok, "a call failed");
        }
    }
}

/// A contract wallet whose signatures are its owner's 65 bytes and then anything, as long as a passkey's.
contract SmartWallet is Batcher {
    address private immutable owner;

    constructor(address owner_) {
        owner = owner_;
    }

    function isValidSignature(bytes32 digest, bytes calldata signature) external view returns (bytes4) {
        address signer = ecrecover(digest, uint8(signature[64]), bytes32(signature[:32]), bytes32(signature[32:64]));
        return signer == owner ? this.isValidSignature.selector : bytes4(0);
    }
}
