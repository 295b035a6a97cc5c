-- A customer's newest CustomerPassword row counts, and the older ones are history. Guests are customers without an address.
create extension if not exists citext;
create table "Customer" ("Id" serial primary key, "Username" citext, "Email" citext, "EmailToRevalidate" citext, "FirstName" citext, "LastName" citext, "Gender" citext, "Company" citext,
  "StreetAddress" citext, "StreetAddress2" citext, "ZipPostalCode" citext, "City" citext, "County" citext, "Phone" citext, "Fax" citext, "VatNumber" citext, "TimeZoneId" citext,
  "CustomCustomerAttributesXML" citext, "DateOfBirth" timestamp, "SystemName" citext, "LastIpAddress" citext, "CurrencyId" int, "LanguageId" int, "BillingAddress_Id" int, "ShippingAddress_Id" int,
  "CustomerGuid" uuid not null, "CountryId" int not null, "StateProvinceId" int not null, "VatNumberStatusId" int not null, "TaxDisplayTypeId" int, "AdminComment" citext,
  "IsTaxExempt" boolean not null, "AffiliateId" int not null, "VendorId" int not null, "HasShoppingCartItems" boolean not null, "RequireReLogin" boolean not null,
  "FailedLoginAttempts" int not null, "CannotLoginUntilDateUtc" timestamp, "Active" boolean not null, "Deleted" boolean not null, "IsSystemAccount" boolean not null,
  "CreatedOnUtc" timestamp not null, "LastLoginDateUtc" timestamp, "LastActivityDateUtc" timestamp not null, "RegisteredInStoreId" int not null, "MustChangePassword" boolean not null);
create table "CustomerPassword" ("Id" serial primary key, "CustomerId" int not null references "Customer", "Password" citext, "PasswordFormatId" int not null, "PasswordSalt" citext, "CreatedOnUtc" timestamp not null);
create table "GenericAttribute" ("Id" serial primary key, "KeyGroup" citext not null, "Key" citext not null, "Value" citext not null, "EntityId" int not null, "StoreId" int not null, "CreatedOrUpdatedDateUTC" timestamp);
create table "Customer_CustomerRole_Mapping" ("Customer_Id" int not null references "Customer", "CustomerRole_Id" int not null, primary key ("Customer_Id", "CustomerRole_Id"));
create table "RewardPointsHistory" ("Id" serial primary key, "CustomerId" int not null references "Customer", "StoreId" int not null, "Points" int not null, "CreatedOnUtc" timestamp not null);

insert into "Customer" ("Id", "Email", "Active", "Deleted", "IsSystemAccount", "Username", "CustomerGuid", "CountryId", "StateProvinceId", "VatNumberStatusId", "IsTaxExempt", "AffiliateId", "VendorId",
  "HasShoppingCartItems", "RequireReLogin", "FailedLoginAttempts", "CreatedOnUtc", "LastActivityDateUtc", "RegisteredInStoreId", "MustChangePassword")
select *, column2, gen_random_uuid(), 0, 0, 0, false, 0, 0, false, false, 0, '2026-01-05 09:00:00', '2026-01-05 09:00:00', 1, false from (values
  (1, 'ben@example.com', true, false, false), (2, 'crawler@example.com', true, false, true), (3, null, true, false, false),
  (4, 'ana@example.com', true, false, false), (5, 'cleo@example.com', false, false, false), (6, 'dev@example.com', true, true, false)) v;
insert into "CustomerPassword" ("CustomerId", "Password", "PasswordSalt", "PasswordFormatId", "CreatedOnUtc") values
  (1, '630EDD95DF3F2831E140F3F840C90CA6DACF0DD4B1BE07E7CB70D5A1105B0F4E5AF308AD13C8BD8E33AAD22B052DF3A8F1A72328021BA0F58B7FBE1D7984EF5E', 'aW2qIvg=', 1, '2026-01-05 09:00:00'),
  (4, 'B956DA479227FAEF3A266FDC098C8533DDD12A67FF51EF56E1FDC3E8BB91B391CA62E256DFD9417D8CE3DA2F9D13F10C1A21D3DF4AEB7D06D4F4E9068444393E', '88ald3w=', 1, '2026-01-05 09:00:00'),
  (5, 'CBBA21074CA0BFE6FB42292EC41DE721172E44DB8FEA2BE5EFF9A60B82C0F1A5C97097397B2F5AA7DC360BF7089B1C24FE1C0F9E564B14FA16CE3929277FDD00', 'XKZ/Ff0=', 1, '2026-01-05 09:00:00'),
  (6, '15F808F9CF26FCA6A368C8B7DB1B956DB6BB3A7DD394CA427A7A2A3C1633605DD495D4434F93EB3B59F5394B061846BFC3D73FAE6CB7F69399E304B4F6F2C4D6', 'CJefAO4=', 1, '2026-01-05 09:00:00');
insert into "GenericAttribute" ("KeyGroup", "Key", "Value", "EntityId", "StoreId") values ('Customer', 'PasswordRecoveryToken', '97486e38-5a8c-4bbf-ad69-2eb370892d77', 4, 0),
  ('Customer', 'PasswordRecoveryToken', '54632df8-bf35-458a-9c4b-c05c3b5c8f45', 1, 0), ('Customer', 'AvatarPictureId', '12', 4, 0);
-- Role 3 is Registered, and 4 is Guests.
insert into "Customer_CustomerRole_Mapping" values (1, 1), (1, 3), (2, 4), (3, 4), (4, 3), (5, 3), (6, 3);
insert into "RewardPointsHistory" values (1, 4, 1, 50, '2026-01-05 09:00:00');
